-- The built-in estimators on pilots: against an independent model, and against their definitions.
local t = require "support"

local small = im.link { nfft = 32, cp = 8, taps = 3, rx = 1, k = 3, mod = "qpsk" }

t.test("BER and MSE agree with an independent model", function()
  for _, case in ipairs(t.data("pilots.lua")) do
    local link = im.link(case.link)
    local point = im.sweep({ link, snr = case.snr, frames = 8000 })[1][1]
    local variance = (point.mse_squares / point.frames - point.mse ^ 2) / (point.frames - 1)
    t.equal(link.bits_per_frame, case.bits)
    t.agrees(point, case.ber, case.stderr)
    t.near(point.mse, case.mse, 4 * math.sqrt(variance + case.mse_stderr ^ 2), link.label)
  end
end)

--- Antenna 2's pilots, each with its symbol and frequency from 0, and least squares on it.
local function raw_pilots(frame)
  local link, pilots = frame.link, {}
  for symbol = 0, link.symbols - 1, link.pilot_period do
    for k = 1, link.used - 1, link.pilot_spacing do
      local at = (link.nfft - link.used) // 2 + k + (link.dc_null and 2 * k >= link.used and 1 or 0)
      local place = symbol * link.nfft + at + 1
      local value = frame.spectrum[1][place] / frame.subcarriers[2][place]
      pilots[#pilots + 1] = { symbol = symbol, frequency = at, value = value }
    end
  end
  return pilots
end

t.test(
  "ls is straight in frequency and in time, also past the ends and across the middle",
  function()
    local link = small:with { estimator = "ls", used = 24, dc_null = true, pilot_spacing = 5 }
    local frame = link:with({ pilot_period = 2, symbols = 6 }):frame({ snr = 5 }):run("estimate")
    local pilots, h = raw_pilots(frame), frame.csi:reshape(6, 32, 2)
    local function on_line(first, frequency)
      local a, b = pilots[first], pilots[first + 1]
      return a.value + (b.value - a.value) * (frequency - a.frequency) / (b.frequency - a.frequency)
    end
    for frequency, first in pairs { [4] = 1, [5] = 1, [12] = 2, [18] = 3, [28] = 4 } do
      local early, middle, late =
        on_line(first, frequency), on_line(first + 5, frequency), on_line(first + 10, frequency)
      t.near(h[1][frequency + 1][2], early, 1e-12)
      t.near(h[2][frequency + 1][2], (early + middle) / 2, 1e-12)
      t.near(h[6][frequency + 1][2], late + (late - middle) / 2, 1e-12)
    end
  end
)

t.test("lmmse is the Wiener filter that one dense system over all pilots gives", function()
  local profile = im.channel { delays = { 0, 1.5, 4 }, powers = { 3, 2, 1 } }
  local link = small:with { estimator = "lmmse", channel = profile, pilot_spacing = 5, used = 24 }
  local frame = link:with({ pilot_period = 2 }):frame({ snr = 5 }):run("estimate")
  local pilots = raw_pilots(frame)
  local function covariance(apart)
    local function path(delay) return im.complex(0, -2 * math.pi * delay * apart / 32):exp() end
    return (3 * path(0) + 2 * path(1.5) + path(4)) / 6
  end
  local matrix, values = im.zeros(#pilots, #pilots), im.zeros(#pilots)
  for a, pilot in ipairs(pilots) do
    values[a] = pilot.value
    for b, other in ipairs(pilots) do
      matrix[a][b] = covariance(pilot.frequency - other.frequency)
        + (a == b and frame.n0 / 1.5 or 0)
    end
  end
  local weights = im.solve(matrix, values)
  for frequency = 4, 27 do
    local expected = 0
    for a, pilot in ipairs(pilots) do
      expected = expected + covariance(frequency - pilot.frequency) * weights[a]
    end
    t.near(frame.csi[32 + frequency + 1][1][2], expected, 1e-10)
  end
end)

t.test("initial holds the H of the frame's first sample", function()
  local frame =
    small:with({ estimator = "initial", doppler = 900, cfo = 300, symbols = 3 }):frame { snr = 5 }
  local expected = frame:run().taps[1][1][2]:sum() -- on the middle subcarrier
  for symbol = 0, 2 do
    t.near(frame.csi[32 * symbol + 17][1][2], expected, 1e-12)
  end
  t.equal(frame.link.efficiency, small.efficiency)
  local still = small:with { estimator = "initial" }
  t.equal(
    t.counts(im.sweep { still, snr = 5, frames = 50 }),
    t.counts(im.sweep { small, snr = 5, frames = 50 })
  )
end)

t.test("pilots follow an offset and phase noise, which the first H does not", function()
  for _, changes in ipairs { { cfo = 300 }, { cfo = -300, pilot_period = 2 }, { phase_noise = 20 } } do
    local link = small:with({ rx = 4, pilot_spacing = 4, symbols = 13, taps = 2 }):with(changes)
    local r =
      im.sweep { link, vary = { estimator = { "ls", "lmmse", "initial" } }, snr = 30, frames = 300 }
    assert(r[1][1].mse < 0.02 and r[2][1].mse < 0.005 and r[3][1].mse > 0.04, tostring(r))
  end
end)

--- The mean of |y - Hx|^2 on some of a frame's subblocks, over what the detector is told.
local function residual_share(link, snr, subblocks)
  local frame, sum, frames = link:frame({ snr = snr }):run("deinterleave"), 0, 1500
  for _ = 1, frames do
    for _, g in ipairs(subblocks) do
      sum = sum
        + (frame.y[g][1][1] - frame.h[g][1][1][1] * frame.x[1][g][1]):abs2() / frame.detector_n0
    end
    frame:next()
  end
  return sum / frames / #subblocks
end

t.test("the detector is told each cell's noise, at the edge as in the middle", function()
  local plain =
    im.link { scheme = "vblast", tx = 1, rx = 1, nfft = 32, cp = 8, taps = 3, mod = "qpsk" }
  for _, estimator in ipairs { "ls", "lmmse" } do
    local link = plain:with { estimator = estimator, used = 24, pilot_spacing = 6, doppler = 300 }
    link = link:with { pilot_period = 2, symbols = 4 }
    local noise = link:frame({ snr = 15 }):run().csi_noise
    assert(noise[3 * 32 + 28] > 3 * noise[32 + 14], "the corner is extrapolated twice")
    t.near(residual_share(link, 15, { link.subblocks }), 1, 4 / math.sqrt(1500), link.label)
    t.near(residual_share(link, 15, { 30 }), 1, 4 / math.sqrt(1500), link.label)
  end
end)

t.test("a decoder's LLRs are as sure as they say", function()
  for _, estimator in ipairs { "ls", "lmmse" } do
    local link =
      small:with { rx = 2, estimator = estimator, pilot_spacing = 5, symbols = 2, detector = "ml" }
    local wrong, expected = t.calibration(link:with { code = "conv-1/2" }, 12, 400)
    t.near(wrong / expected, 1, 0.2, link.label)
  end
end)

t.test("pilots that are too sparse are warned of, with the limit", function()
  local link = im.link { estimator = "ls", pilot_spacing = 8 }
  local function warned(changes)
    return t.warnings(function() link:with(changes) end)
  end
  t.contains(warned { pilot_spacing = 52 }, "pilot_spacing = 52", "delay spread", "at most 51")
  t.contains(warned { pilot_period = 8, doppler = 1000 }, "pilot_period = 8", "at most 7")
  t.contains(warned { pilot_period = 8, cfo = -1000 }, "at most 7")
  t.contains(warned { nfft = 16, cp = 16 }, "use training")
  t.equal(warned { pilot_spacing = 51, pilot_period = 7, doppler = 1000 }, "")
  t.equal(warned { pilot_spacing = 52, estimator = "perfect" }, "")
  t.fails(function() link:with { channel = "iid" } end, '"iid"', "pilot_spacing = false")
end)

t.test("explain blames the estimate where a receiver with the true H is right", function()
  local link =
    small:with { rx = 2, pilot_spacing = 6, symbols = 2, cfo = 100, receiver_noise = "thermal" }
  local blamed = { [true] = 0, [false] = 0 }
  for index = 1, 20 do
    local frame = link:with({ estimator = "ls" }):frame({ snr = 10, index = index }):run()
    local knowing = link:frame({ snr = 10, index = index }):run()
    for _, mistake in ipairs(frame.mistakes) do
      local antenna, g = mistake.antenna, mistake.subblock
      local is_mended = knowing.decided_bits[antenna][g] == frame.bits[antenna][g]
      t.contains(frame:explain(antenna, g), is_mended and "the estimate's fault" or "not to blame")
      t.lacks(knowing:explain(antenna, g), "true H")
      blamed[is_mended] = blamed[is_mended] + 1
    end
  end
  assert(blamed[true] > 10 and blamed[false] > 10)
end)

t.test("the plots show the pilots where they are, and what was received on them", function()
  local figure = require("imlab.plot.signals").figure
  local frame =
    small:with({ estimator = "ls", pilot_spacing = 9, pilot_period = 2 }):frame { snr = 10 }
  local cells = figure(frame, "pilots", { antenna = 2 }).series
  t.equal(
    { cells[2].x, cells[2].y },
    { { 2, 11, 20, 29, 2, 11, 20, 29 }, { 1, 1, 1, 1, 3, 3, 3, 3 } }
  )
  t.equal(#cells[1].x, frame.link.subblocks * 4)
  local estimate, _, raw = table.unpack(figure(frame, "channel", { antenna = 2 }).panels[1].series)
  for i, k in ipairs { 2, 11, 20, 29 } do
    t.near(raw.y[i], estimate.y[k], 1e-9)
  end
end)
