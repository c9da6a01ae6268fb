-- im.receive finds the frames, and its counts are those of the simulated link.
local air = require "air"
local t = require "support"

local link = air.link

local function assert_whole(recording, frames, context)
  t.equal({ recording.found, recording.missed, recording.errors }, { frames, 0, 0 }, context)
end

t.test("every format comes back without an error", function()
  local slow = link:with { spacing = 50 }
  for _, extension in ipairs { "sigmf-meta", "cf32", "cs16", "cs8", "cu8", "wav" } do
    slow:transmit("a." .. extension, { frames = 5, seed = 9 })
    local says_seed = extension == "wav" or extension == "sigmf-meta"
    local recording, said = air.receive("a." .. extension, slow, { seed = not says_seed and 9 or nil })
    assert_whole(recording, 5, extension)
    t.equal({ recording.bits, said }, { 5 * slow.bits_per_frame, "" }, extension)
  end
end)

t.test("the released sample of the preamble is received", function()
  local sender = link:with { tx = 2, rx = 2, symbols = 1 }
  local recording = im.receive(t.source .. "/tests/data/preamble-v1.sigmf-meta", sender)
  assert_whole(recording, 3)
  t.equal({ recording:frame(3).index, recording:frame(3).seed }, { 3, 70000 })
end)

t.test("the offsets and the noise that it reports are those that were applied", function()
  air.send(link, { frames = 100, oversample = 2 })
  for _, case in ipairs { { 10, 100, 1e-4 }, { -9.5, -100, 1e3 }, { 0.053, 0, 1 } } do
    local subcarriers, ppm, gain = table.unpack(case)
    local noise = air.noise(link, 20, 2)
    air.cross { start = 1000, cfo = subcarriers / 128, ppm = ppm, gain = gain, dc = 0.5, noise = noise }
    local recording, said = air.receive("heard.cf32", link, { sample_rate = 128 * 15000 })
    assert_whole(recording, 99)
    t.equal(said, "")
    t.near(recording.cfo, subcarriers * 15000 * (1 + ppm / 1e6), 15)
    t.near(recording.clock, ppm / 1e6, 1e-6)
    t.near(recording.esn0, 20, 0.2)
    -- The estimate by LS has the error of the noise, so y - Hx has both.
    t.near(20 * math.log(recording.evm, 10), -20 + 10 * math.log(2, 10), 0.2)
  end
end)

t.test("a recording may start anywhere in a loop, and each frame knows its number", function()
  local wide = link:with { tx = 4, rx = 4, symbols = 1 }
  local period = air.send(wide, { frames = 3 })
  for _, start in ipairs { -5000, 150, 300, 450, period - 20, period + 600 } do
    air.cross { tx = 4, rx = 4, taps = 4, loops = 3, start = start, noise = 1e-6, cfo = 0.03 }
    local recording, lost = im.receive("heard.cf32", wide), math.max(0, math.ceil(start / period))
    assert_whole(recording, 9 - lost, start)
    for i = 1, recording.found do
      t.equal(recording:frame(i).index, (lost + i - 1) % 3 + 1, start)
    end
  end
end)

for name, changes in pairs {
  ["ls on training"] = {},
  ["lmmse on training"] = { estimator = "lmmse", symbols = 20 },
  ["lmmse on pilots"] = { estimator = "lmmse", pilot_spacing = 4, pilot_period = 3, symbols = 7 },
  ["two antennas and a code"] = { tx = 2, rx = 2, mod = "16qam", code = "conv-1/2" },
} do
  t.test("in fading, the BER is within 0.5 dB of the simulated one: " .. name, function()
    local which = link:with(changes)
    local period = air.send(which, { frames = 1000 })
    local settings = { taps = 4, period = period, start = -333, cfo = -3.4 / 64, ppm = 100, dc = 0.2 }
    settings.tx, settings.rx, settings.noise = which.tx, which.rx, air.noise(which, 12)
    local recording = im.receive(air.cross(settings), which)
    t.equal({ recording.found, recording.missed }, { 1000, 0 })
    t.near(recording.esn0, 12, 0.3)
    air.within_half_a_decibel(recording, 10000)
  end)
end

t.test("sox changes the rate, the clock and the gain of a sound, and adds an echo", function()
  local slow = link:with { spacing = 50 }
  slow:transmit("a.wav", { frames = 6, carrier = 4000 })
  t.succeeds("sox -R a.wav a.wav -r 44100 -b 24 b.wav trim 0.1 speed 1.0001 gain -30 echo 1 1 1 0.4 pad 0.5")
  local recording = im.receive("b.wav", slow, { carrier = 4000 })
  assert_whole(recording, 11)
  t.near(recording.clock, -1e-4, 1e-5)
  t.near(recording.cfo, 0.4, 0.05)
end)

t.test("the rate of the file need be no multiple of the link's, and its band may lie aside", function()
  link:transmit("a.cf32", { frames = 20, oversample = 4, carrier = 500e3 })
  local raw = "-t f32 -c 2 -r"
  t.succeeds(("sox %s 3840000 a.cf32 %s 2400000 b.cf32"):format(raw, raw))
  assert_whole(im.receive("b.cf32", link, { sample_rate = 2.4e6, carrier = 500e3 }), 20)
end)

t.test("a SigMF file that is tuned beside the carrier takes the carrier on the air", function()
  link:transmit("a.sigmf-meta", { frames = 4, oversample = 4, carrier = 433e6 })
  link:transmit("a.cf32", { frames = 4, oversample = 4, carrier = 1e6 })
  assert(os.rename("a.cf32", "a.sigmf-data"))
  assert_whole(im.receive("a.sigmf-meta", link, { carrier = 434e6 }), 4)
end)

t.test("Ctrl-C stops a long recording", function()
  t.succeeds("truncate -s 200G long.cs8")
  local script = 'io.open("began", "w"):close() im.receive("long.cs8", im.link{estimator="ls"})'
  local pid, finish = t.background(("%s -e %s 2>&1"):format(t.program, t.quote(script)))
  t.eventually(function() return t.exists("began") end)
  t.succeeds("kill -INT " .. pid)
  local status, output = finish()
  t.equal(status, 130, output)
  os.remove("long.cs8")
end)
