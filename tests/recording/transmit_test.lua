-- What link:transmit writes, read back as arrays and by sox.
local native = require "imlab.native"
local t = require "support"

local link = im.link { tx = 1, rx = 1, k = 3, mod = "qpsk", nfft = 64, cp = 8, taps = 4, estimator = "ls" }

--- By docs/formats.md: symbols of 256 samples behind 32, and a silence of 32 + 64.
local PREAMBLE, FRAME = 2 * (32 + 256) + 96, 5 * 72

local function written(path, options, which)
  (which or link):transmit(path, options)
  return im.load(path)
end

--- The share of a's energy that is no multiple of b.
local function misfit(a, b) return 1 - a:dot(b):abs2() / a:abs2():sum() / b:abs2():sum() end

t.test("each frame stands behind a preamble, as the chain sends it", function()
  local amplified = link:with { tx = 2, rx = 2, backoff = 3 }
  local samples = written("a.sigmf-meta", { frames = 3, seed = 7 }, amplified)
  local length = 10 * 72
  t.equal(samples.shape, { 2, 3 * (PREAMBLE + length) })
  for index = 1, 3 do
    local sent = amplified:frame({ snr = 0, seed = 7, index = index }):run().amplified
    local last = index * (PREAMBLE + length)
    for antenna = 1, 2 do
      t.near(misfit(samples[antenna]:slice(last - length + 1, last), sent[antenna]), 0, 1e-12)
    end
  end
end)

t.test("the preamble has two equal halves, a silence, and the mean power of the frames", function()
  local samples = written("a.cf32", { frames = 1 })
  t.near(samples:slice(33, 160), samples:slice(161, 288), 1e-6)
  t.equal(samples:slice(577, PREAMBLE):abs():max(), 0)
  local of_preamble = samples:slice(1, PREAMBLE):abs2():sum() / PREAMBLE
  t.near(of_preamble / (samples:slice(PREAMBLE + 1, -1):abs2():sum() / FRAME), 1, 0.05)
end)

t.test("every format has the same samples, with the peak at 0.9 of full scale", function()
  local exact = written("a.cf32", { frames = 20 })
  t.near(exact:abs():max(), 0.9, 1e-6)
  for extension, step in pairs { cs16 = 2 ^ -15, cs8 = 2 ^ -7, cu8 = 2 ^ -7, ["sigmf-data"] = 0 } do
    local rounding = (step + 2 ^ -24) * math.sqrt(0.5) -- of I and Q in both files, by half a step
    t.near(written("a." .. extension, { frames = 20 }), exact, rounding, extension)
  end
end)

t.test("oversampling puts samples between the others, and a carrier turns them", function()
  local plain, fine = written("a.cf32", { frames = 2 }), written("b.cf32", { frames = 2, oversample = 4 })
  t.near(misfit(fine:slice(1, -1, 4), plain), 0, 1e-12)
  local turned = written("c.cf32", { frames = 2, oversample = 4, carrier = 64 * 15000 })
  for i = 0, #fine - 1, 37 do
    t.near(turned[i + 1], fine[i + 1] * im.complex(0, math.pi / 2 * i):exp(), 1e-6)
  end
end)

t.test("sox finds a WAV file at 48 kHz, with its power around the carrier", function()
  link:with({ spacing = 30 }):transmit("a.wav", { frames = 10, carrier = 5000 })
  t.equal(t.succeeds("soxi -r a.wav; soxi -s a.wav"), ("48000\n%d\n"):format(250 * (PREAMBLE + FRAME)))
  local function rms(effect)
    local _, report = t.succeeds(("sox a.wav -n %s stat"):format(effect))
    return tonumber(report:match("RMS +amplitude: +(%S+)"))
  end
  t.near(rms("sinc -t 50 3900-6100") / rms(""), 1, 0.01)
end)

t.test("the metadata has what SigMF 1.2 requires, and declares its extension", function()
  link:transmit("b.sigmf-meta", { frames = 2, oversample = 2, carrier = 2.4e9, seed = 5 })
  local document = native.decode_json(t.read("b.sigmf-meta"))
  local global = document.global
  t.equal({ global["core:datatype"], global["core:num_channels"] }, { "cf32_le", 1 })
  t.near(global["core:sample_rate"], 2 * 64 * 15000, 0)
  assert(global["core:version"]:find("^%d+%.%d+%.%d+$"))
  t.equal(global["core:extensions"], { { name = "imlab", version = "1.0.0", optional = true } })
  for key in pairs(global) do
    assert(key:find("^core:[%a_]+$") or key:find("^imlab:[%a_]+$"), key)
  end
  t.equal(document.captures, { { ["core:sample_start"] = 0, ["core:frequency"] = 2.4e9 } })
  t.equal(document.annotations[1]["core:sample_count"], 4 * (PREAMBLE + FRAME))
  t.equal(#t.read("b.sigmf-data"), 8 * 4 * (PREAMBLE + FRAME))
end)

t.test("what cannot be sent is refused, and leaves the old file", function()
  t.write("old.wav", "old")
  local function refused(which, path, options, ...)
    t.fails(function() which:transmit(path, options) end, ...)
  end
  local slow = link:with { spacing = 30 }
  refused(im.link {}, "a.cf32", nil, 'set estimator = "ls"', "training")
  refused(link, "a.iq", nil, ".cf32", ".wav")
  refused(link, "a.cf32", { frames = 0 }, "frames = 0", "1 to 1048576")
  refused(link, "a.cf32", { oversample = 1.5 }, "oversample = 1.5")
  refused(link, "a.cs8", { carrier = 433e6 }, "433 MHz", "tune the radio")
  refused(link, "old.wav", nil, "960 kHz wide", "spacing = 93.8")
  refused(slow, "old.wav", { carrier = 100 }, "carrier = 100", "960 to 23040 Hz")
  refused(slow, "old.wav", { frames = 1000000 }, "frames = 1000000", "use up to")
  local broken = im.stage("broken", function() error("no good") end)
  refused(slow:with { tx_stage = broken }, "old.wav", nil, "no good")
  t.equal(t.read("old.wav"), "old")
  t.equal(t.succeeds("ls -A | grep -c draft; true"), "0\n")
end)
