-- Recordings through GNU Radio's channel model. scripts/check-gnuradio runs this suite.
local air = require "air"
local t = require "support"

local OVERSAMPLE, FRAMES = 2, 2000

--- Of unit energy, and one of the link's samples apart.
local TAPS = { 0.8, 0.48, -0.36 }
local channel = im.channel { taps = TAPS, normalise = false }

local function through_gnu_radio(link, esn0, subcarriers, ppm)
  local period = air.send(link, { frames = FRAMES * 64 // link.nfft, oversample = OVERSAMPLE })
  t.succeeds(("python3 %s sent.cf32 heard.cf32 %.17g %.17g %g %d %s"):format(
    t.quote(t.source .. "/tests/recording/channel_model.py"),
    air.noise(link, esn0, OVERSAMPLE),
    subcarriers / link.nfft / OVERSAMPLE,
    ppm,
    period // 3,
    table.concat(TAPS, (" 0"):rep(OVERSAMPLE - 1) .. " ")
  ))
  return im.receive("heard.cf32", link, { sample_rate = OVERSAMPLE * link.nfft * link.spacing })
end

for _, changes in ipairs {
  {},
  { estimator = "lmmse", symbols = 20 },
  { estimator = "lmmse", pilot_spacing = 4, pilot_period = 3, symbols = 7, mod = "16qam" },
  { pilot_spacing = 4, symbols = 4, mod = "16qam", code = "conv-1/2" },
  { nfft = 512, used = 400, cp = 36, mod = "64qam" },
} do
  local link = air.link:with(changes):with { channel = channel }
  for _, case in ipairs { { 10, 0.05, 0 }, { 10, -9.7, 100 }, { 16, 10, -100 } } do
    t.test(("%s at %g dB, %g subcarriers and %g ppm"):format(link.label, table.unpack(case)), function()
      local recording = through_gnu_radio(link, table.unpack(case))
      -- It lasts two loops by its own clock, from a third of the way through the first frame.
      local ends_at = 1 / 3 + 2 * FRAMES * 64 // link.nfft * (1 + case[3] / 1e6)
      t.equal({ recording.found, recording.missed }, { math.floor(ends_at) - 1, 0 })
      air.within_half_a_decibel(recording, 20000)
    end)
  end
end
