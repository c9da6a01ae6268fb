-- The equalizers: against other models, and whether they err as much as they say.
local t = require "support"

local small =
  im.link { nfft = 32, cp = 6, taps = 4, symbols = 4, k = 3, mod = "qpsk", doppler = 3000 }

t.test("the BER agrees with an independent model", function()
  for _, case in ipairs(t.share(t.data("mobility.lua"))) do
    local point = im.sweep({ im.link(case.link), snr = case.snr, frames = 4000 })[1][1]
    local deviation = math.sqrt(((point.ber_high - point.ber_low) / 4) ^ 2 + case.stderr ^ 2)
    if case.link.equalizer == "ep" then
      assert(point.ber < 1.25 * case.ber + 4 * deviation and point.ber > 0, point.link.label)
    else
      t.near(point.ber, case.ber, 4 * deviation + 0.05 * case.ber, point.link.label)
    end
  end
end)

t.test("the BER agrees with public code for AFDM", function()
  for _, case in ipairs(t.share(t.data("mobility-outside.lua"))) do
    local point = im.sweep({
      im.link(case.link),
      esn0 = case.esn0,
      frames = t.sanitized and 4000 or 20000,
    })[1][1]
    t.near(
      point.ber / case.ber,
      1,
      case.within + (t.sanitized and 2 * (point.ber_high / point.ber - 1) or 0),
      point.link.label
    )
  end
end)

t.test("on a channel that stands still, mmse is the MMSE detector's filter", function()
  local link = small:with { doppler = 0, rx = 3 }
  local plain = link:frame({ snr = 5 }):run()
  local equalized = link:with({ equalizer = "mmse" }):frame({ snr = 5 }):run()
  t.near(equalized.bit_llr, plain.bit_llr, 1e-8)
end)

t.test("without noise it undoes any motion, delay profile and band", function()
  for _, changes in ipairs {
    { doppler = 100e3, doppler_model = "shifts", waveform = "afdm" },
    { channel = "tdl-d", delay_spread = 3e-7, cfo = -20e3, waveform = "otfs" },
    { used = 24, dc_null = true, pilot_spacing = 5, pilot_period = 2, equalizer = "ep" },
    { doppler = 0, channel = "iid", cfo = 5e3, scheme = "sm", equalizer = "mmse" },
  } do
    local link = small:with({ rx = 4 }):with(changes)
    t.each_engine(
      function(engine)
        t.equal(
          im.sweep({ link, snr = 90, frames = 5, engine = engine })[1][1].errors,
          0,
          link.label
        )
      end
    )
  end
end)

--- The cells' squared errors over the variances that the equalizer gives them, on average.
local function error_over_variance(link, snr)
  local frame, sum, frames = link:frame({ snr = snr }):run("deinterleave"), 0, 60
  for _ = 1, frames do
    sum = sum + t.residual(frame) / frame.detector_n0
    frame:next()
  end
  return sum / frames
end

t.test("the variances are those of the errors, also with an estimator's and other noise", function()
  for _, changes in
    ipairs(t.share {
      { equalizer = "mmse" },
      { waveform = "dft-s", equalizer = "one-tap" },
      { waveform = "otfs", csi_error = 0.02 },
      { waveform = "afdm", phase_noise = 150, cfo = 2000 },
      { waveform = "otfs", backoff = 3, rx = 6 },
      { waveform = "dft-s", estimator = "lmmse", doppler = 300 },
      { equalizer = "mmse", estimator = "lmmse", pilot_spacing = 4, doppler = 1500 },
      { equalizer = "mmse", estimator = "initial", doppler = 100 },
      { waveform = "otfs", equalizer = "ep" },
    })
  do
    t.near(
      error_over_variance(small:with({ rx = 3 }):with(changes), 15),
      1,
      0.15,
      require("imlab.util.serialize").source(changes)
    )
  end
end)

t.test("the LLRs expect the errors that they make", function()
  for _, waveform in ipairs { "ofdm", "otfs", "afdm" } do
    for _, equalizer in ipairs { "mmse", "ep" } do
      local link = small:with { tx = 1, rx = 1, waveform = waveform, equalizer = equalizer }
      local wrong, expected = t.calibration(link, 6, t.sanitized and 50 or 150)
      t.near(wrong / expected, 1, 0.25, link.label)
    end
  end
end)

local still = small:with { cp = 4, symbols = 8, doppler = 0, equalizer = "ep" }

t.test("with several antennas too, ep's LLRs expect the errors that they make", function()
  for _, changes in
    ipairs(t.share {
      {},
      { scheme = "vblast" },
      { scheme = "sm" },
      { scheme = "qsm" },
      { scheme = "gsm", tx = 4, rx = 4 },
      { scheme = "sm", waveform = "otfs" },
    })
  do
    local link = still:with(changes)
    local wrong, expected = t.calibration(link, link.tx == 4 and 2 or 4, 60)
    t.near(wrong / expected, 1, 0.25, link.label)
  end
end)

t.test("with too few receive antennas, ep errs no more than it says", function()
  for _, changes in ipairs { { scheme = "sm" }, { scheme = "gsm", tx = 4, rx = 2 } } do
    local link = still:with({ rx = 1, symbols = 2 }):with(changes)
    local ratio = error_over_variance(link, 30)
    assert(ratio < 1.15, ("%s: %g"):format(link.label, ratio))
  end
end)

t.test("on words of several antennas, ep beats mmse, and does not mislead a decoder", function()
  local function both(link, snr, frames)
    local r = im.sweep { link, link:with { equalizer = "mmse" }, snr = snr, frames = frames }
    return r[1][1], r[2][1]
  end
  local ep, mmse = both(still:with { scheme = "sm", code = "ldpc-1/2" }, 7, 4000)
  assert(ep.fer_low < mmse.fer_high, ("%g against %g"):format(ep.fer, mmse.fer))
  ep, mmse = both(still:with { scheme = "gsm", tx = 4, rx = 4 }, 8, 200)
  assert(ep.ber_high < mmse.ber_low / 2, ("%g against %g"):format(ep.ber, mmse.ber))
end)

t.test("an estimator's slope lowers the floor, though not as far as the true motion", function()
  local link = im.link {
    tx = 1,
    rx = 2,
    nfft = 64,
    cp = 4,
    taps = 2,
    symbols = 16,
    scheme = "vblast",
    mod = "64qam",
  }
  link = link:with { doppler = 1500, pilot_spacing = 4, estimator = "lmmse" }
  local r = im.sweep {
    link,
    link:with { equalizer = "mmse" },
    link:with { equalizer = "mmse", estimator = "perfect" },
    snr = 40,
    frames = 300,
  }
  assert(r[2][1].ber_high < r[1][1].ber_low / 2 and r[3][1].ber < r[2][1].ber_low, tostring(r))
end)

t.test("ep takes the decoder's priors, and stepping through the rounds repeats", function()
  local link = small:with { waveform = "otfs", equalizer = "ep", code = "conv-1/2", iterations = 3 }
  local gain = 0
  for index = 1, 20 do
    local frame = link:frame({ snr = 3, index = index }):run("decode", 1)
    local first, variance = frame.y, frame.uncertainty:sum()
    gain = gain + frame:run().uncertainty:sum() / variance / 20
    t.equal(frame:run("detect", 1).y, first)
  end
  assert(gain < 0.8, gain)
  local r = im.sweep { link, link:with { iterations = 1 }, snr = 3, frames = 150 }
  assert(r[1][1].ber_high < r[2][1].ber_low, tostring(r))
end)

t.test("a link that is too large for the chain says so, and can still be sent", function()
  local frame =
    small:with({ nfft = 2048, equalizer = "mmse", symbols = 1 }):frame({ snr = 0 }):run("fft")
  t.fails(function() frame:run() end, "up to 2048", "4096", "fast engine")
end)
