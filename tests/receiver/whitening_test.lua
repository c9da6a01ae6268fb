-- Distortion that comes through H, which more receive antennas do not reduce.
local t = require "support"

local plain = im.link { scheme = "vblast", mod = "64qam", nfft = 64, cp = 16, taps = 4 }

local squarer = im.stage("squarer", function(x) return x - 0.1 * x:times(x:abs2()) end)

local CAUSES = {
  { cfo = 2200 },
  { phase_noise = 400 },
  { backoff = 0 },
  { tx_stage = squarer },
  { cp = 0, taps = 10 },
  { cfo = 2200, rician_k = 5 },
  { phase_noise = 100, estimator = "lmmse", symbols = 2 },
  { backoff = 0, estimator = "ls", symbols = 2 },
  { backoff = -3, scheme = "alamouti" },
  { backoff = 0, scheme = "sm", tx = 3 },
}

t.test("with many receive antennas the LLRs expect the errors that they make", function()
  for _, cause in ipairs(CAUSES) do
    local link = plain:with(cause):with { rx = 32 }
    local wrong, expected = t.calibration(link, 30, 60)
    assert(wrong > 100, link.label)
    t.near(math.log(wrong / expected), 0, math.log(1.5), link.label)
  end
end)

t.test("more receive antennas lose no more coded frames, in either engine", function()
  for _, cause in ipairs { { cfo = 2200 }, { phase_noise = 700 }, { backoff = -3 } } do
    local link = plain:with { mod = "16qam", nfft = 256, code = "ldpc-3/4" }:with(cause)
    local r = im.sweep { link:with { rx = 4 }, link:with { rx = 64 }, snr = 30, frames = 60 }
    assert(r[2][1].frame_errors <= r[1][1].frame_errors and r[1][1].fer < 0.5, link.label)
  end
  for _, cause in ipairs(CAUSES) do
    local link = plain:with(cause):with { rx = 6 }
    t.equal(
      t.counts(im.sweep { link, snr = 20, frames = 2 }),
      t.counts(im.sweep { link, snr = 20, frames = 2, engine = "reference" })
    )
  end
end)

t.test("y and H keep all that the raw ones say under the true covariance", function()
  local link = plain:with { tx = 2, rx = 5, backoff = 1, interleave = false }
  local frame = link:frame { snr = 15 }:run()
  local distortion = (frame.detector_n0 - frame.n0) / 2
  for k = 1, 64, 9 do
    local h, y = frame.response[k], frame.spectrum:column(k)
    local weighed = h:adjoint() * im.inverse(frame.n0 * im.eye(5) + distortion * h * h:adjoint())
    local matched = frame.h[k][1]:adjoint() / frame.detector_n0
    t.near(matched * frame.h[k][1], weighed * h, 1e-9)
    t.near(matched * frame.y[k][1], weighed * y, 1e-9)
  end
  t.contains(tostring(frame:run("deinterleave")):gsub("%s+", " "), "comes through H")
end)

t.test("where white noise is a fair model, the detector gets H as it is", function()
  for _, changes in ipairs {
    { rx = 2 },
    { rx = 8, backoff = 12 },
    { rx = 3, backoff = false, cp = 0, code = "conv-1/2" },
    { rx = 8, receiver_noise = "thermal" },
    { rx = 8, tx = 1, detector = "greedy" },
  } do
    local frame = plain:with { backoff = 1 }:with(changes):frame { snr = 15 }:run()
    t.equal(frame.h[7][1], frame.response[7])
  end
end)
