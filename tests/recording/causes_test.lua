-- A recording that cannot be received, or only in part, says why.
local air = require "air"
local t = require "support"

local link = air.link
local RATE = 64 * 15000

local function refused(path, which, options, ...)
  t.fails(function() im.receive(path, which, options) end, ...)
end

t.test("noise alone, silence and a constant have no frame", function()
  air.send(link, { frames = 300 })
  refused(air.cross { noise = 1e8 }, link, nil, "heard.cf32", "no frame", "noise alone")
  refused(t.write("zero.cs16", ("\0"):rep(40000)), link, nil, "silent")
  refused(t.write("dc.cs8", "a" .. ("b"):rep(39999)), link, nil, "no frame")
end)

t.test("the wrong link or seed", function()
  air.send(link, { frames = 5, seed = 1234 })
  refused("sent.cf32", link, nil, "not those of seed = 1", "1234")
  for _, changes in ipairs { { mod = "16qam" }, { k = 2 }, { code = "conv-1/2" }, { symbols = 2 } } do
    refused("sent.cf32", link:with(changes), { seed = 1234 }, "another link")
  end
  refused("sent.cf32", link:with { nfft = 1024, used = 600 }, { seed = 1234 }, "cannot receive")
  refused("sent.cf32", link:with { estimator = "perfect" }, nil, 'set estimator = "ls"')
  link:transmit("a.sigmf-meta", { frames = 1 })
  refused("a.sigmf-meta", link:with { rx = 2 }, nil, "1 channel", "set rx = 1")
end)

t.test("I and Q swapped, a wrong rate and a wrong carrier, each with the right value", function()
  air.send(link, { frames = 30, oversample = 4 })
  local noise, rate = air.noise(link, 15, 4), { sample_rate = 4 * RATE }
  refused(air.cross { swap = 1, noise = noise, start = -20000 }, link, rate, "I and Q are swapped")
  refused(air.cross { noise = noise }, link, nil, "sample_rate = 3840000")
  refused(air.cross { noise = noise, cfo = 0.25 }, link, rate, "carrier = 960000")
  air.cross { noise = noise, cfo = 0.25, swap = 1 }
  refused("heard.cf32", link, nil, "swapped", "sample_rate = 3840000", "carrier = 960000")
  local slow = link:with { spacing = 50 }
  slow:transmit("a.wav", { frames = 5, carrier = 11000 })
  refused("a.wav", slow, { carrier = 6000 }, "carrier = 11000")
  refused("a.wav", slow, { sample_rate = 44100 }, "sample_rate = 48000")
  refused("a.wav", slow:with { spacing = 83 }, nil, "spacing = 50")
  refused("a.wav", slow:with { nfft = 512, used = 400, spacing = 37 }, nil, "kHz wide", "nfft")
end)

t.test("a file that is cut short", function()
  local period = air.send(link, { frames = 3 })
  local whole = t.read("sent.cf32")
  refused(t.write("a.cf32", whole:sub(1, 8 * (period - 50))), link, nil, "cut short", tostring(period))
  refused(t.write("a.cf32", ""), link, nil, "no samples")
  local recording, said = air.receive(t.write("a.cf32", whole:sub(1, -1003)), link)
  t.equal({ recording.found, recording.errors }, { 2, 0 })
  t.contains(said, "cut short")
end)

t.test("clipping is told, and so is a loop of another length", function()
  air.send(link, { frames = 30 })
  t.contains(select(2, air.receive(air.cross { clip = 1.2 }, link)), "clipped")
  t.contains(select(2, air.receive("sent.cf32", link, { frames = 20 })), "frames = 20", "30 were sent")
end)

t.test("frames that are lost are missed, and those behind a jump are right", function()
  local wide = link:with { tx = 4, rx = 4, symbols = 1 }
  local period = air.send(wide, { frames = 50 })
  local heard, each = t.read(air.cross { tx = 4, rx = 4, taps = 2, noise = 1e-5 }), 4 * 8
  local at = 40 * period * each
  local blanked = heard:sub(1, at) .. ("\0"):rep(2 * period * each) .. heard:sub(at + 2 * period * each + 1)
  local recording, said = air.receive(t.write("a.cf32", blanked), wide)
  t.equal({ recording.found, recording.missed, recording.errors }, { 48, 2, 0 })
  t.contains(said, "2 of 50 were missed")
  for _, added in ipairs { 40, 64, 128, 1000 } do
    local paused = heard:sub(1, at) .. ("\0"):rep(added * each) .. heard:sub(at + 1)
    recording, said = air.receive(t.write("a.cf32", paused), wide)
    t.equal({ recording.found, recording.missed, recording.errors }, { 50, 0, 0 }, added)
    t.contains(said, "jumps in 1 place")
  end
end)

t.test("errors that the noise does not explain get their likely cause", function()
  local full = link:with { used = 64, estimator = "lmmse" }
  local period = air.send(full, { frames = 200 })
  air.cross { taps = 4, period = period, ppm = 100, noise = 1e-3 }
  t.contains(select(2, air.receive("heard.cf32", full)), "does not explain", "oversample")
  period = air.send(link, { frames = 50 })
  air.cross { taps = 8, period = period, noise = 1e-3 }
  t.contains(select(2, air.receive("heard.cf32", link:with { estimator = "lmmse" })), 'try "ls"')
end)

t.test("one frame cannot show the clock", function()
  local wide = link:with { nfft = 2048, used = 1600 }
  air.send(wide, { frames = 1 })
  t.contains(select(2, air.receive(air.cross { ppm = 100, noise = 1e-4 }, wide)), "record several")
end)

t.test("bad options name themselves", function()
  air.send(link, { frames = 1 })
  refused("sent.cf32", link, { sample_rate = 1000 }, "sample_rate = 1000", "at least 735000")
  refused("sent.cf32", link, { carrier = 2.4e9 }, "carrier", "tune the radio")
  refused("sent.cf32", link, { frame = 1 }, '"frames"')
  refused("sent.txt", link, nil, ".cf32")
  refused("gone.cf32", link, nil, "gone.cf32", "No such file")
  refused("sent.cf32", {}, nil, "link")
end)
