-- cfo and phase_noise against their closed forms. curves_test.lua has their error rates.
local t = require "support"

local plain =
  im.link { scheme = "vblast", tx = 1, rx = 1, mod = "qpsk", channel = "awgn", symbols = 8 }

local function sinc(x) return math.sin(math.pi * x) / (math.pi * x) end

--- The mean powers of H and of y - Hx, without noise.
local function powers(link, frames)
  local frame, kept, leaked = link:frame { snr = 200 }:run("deinterleave"), 0, 0
  for _ = 1, frames do
    local h, y, x = frame.h:reshape(4096), frame.y:reshape(4096), frame.x:reshape(4096)
    kept, leaked = kept + h:abs2():sum(), leaked + (y - h:times(x)):abs2():sum()
    frame:next()
  end
  return kept / frames / 4096, leaked / frames / 4096
end

t.test("an offset keeps sinc^2 of the power, and the rest interferes", function()
  for _, offset in ipairs { 0.02, -0.1, 0.3, 0.5, 1.25 } do
    local link = plain:with { cfo = offset * 15000 }
    local kept, leaked = powers(link, 20)
    t.near(kept, sinc(offset) ^ 2, 1e-5)
    t.near(leaked / (1 - sinc(offset) ^ 2), 1, 0.02)
    t.near(link:frame { snr = 200 }.detector_n0 / (1 - sinc(offset) ^ 2), 1, 1e-4)
  end
end)

t.test("a whole offset moves every symbol up one subcarrier", function()
  local frame = plain:with { cfo = 15000, cp = 0 }:frame { snr = 300 }:run("fft")
  t.near(frame.spectrum[1]:slice(2, 512), frame.subcarriers[1]:slice(1, 511), 1e-9)
end)

t.test("H turns by the offset's phase at the middle of each FFT window", function()
  local frame = plain:with { cfo = 300 }:frame { snr = 10 }:run()
  for symbol = 0, 7 do
    local middle = symbol * 548 + 36 + 511 / 2
    t.near(frame.h[symbol * 512 + 1][1][1][1]:arg(), 2 * math.pi * 300 * middle / 7.68e6, 1e-12)
  end
end)

t.test("the walk's variance grows by 2 pi phase_noise a second, in independent steps", function()
  local frame = plain:with { phase_noise = 300, symbols = 1 }:frame { snr = 10 }:run("oscillator")
  local frames, sums = 1500, {}
  for _ = 1, frames do
    for _, lag in ipairs { 1, 2, 3, 5, 500 } do
      sums[lag] = (sums[lag] or 0) + (frame.phase[8 + lag] - frame.phase[8]) ^ 2
    end
    frame:next()
  end
  for lag, sum in pairs(sums) do
    t.near(sum / frames / (2 * math.pi * 300 * lag / 7.68e6), 1, 4 * math.sqrt(2 / frames), lag)
  end
end)

t.test("slow phase noise leaks pi phase_noise / (3 spacing) of the power", function()
  local link, expected = plain:with { phase_noise = 30 }, math.pi * 30 / (3 * 15000)
  local kept, leaked = powers(link, 200)
  t.near(leaked / expected, 1, 0.1)
  t.near(kept + leaked, 1, 1e-4)
  t.near(link:frame { snr = 200 }.detector_n0 / expected, 1, 0.005)
end)

t.test("with Doppler too, H is what a lone subcarrier meets", function()
  local link = im.link { tx = 1, nfft = 32, cp = 12, doppler = 5000, cfo = 4000, phase_noise = 900 }
  local frame, lone = link:frame { snr = 300 }, im.zeros(1, 32)
  lone[1][20] = 1
  frame:set { subcarriers = lone }:run("fft")
  t.near(frame.spectrum:column(20), frame.turned_h[20]:column(1), 1e-9)
end)

t.test("one oscillator serves all antennas, and a phase of your own reaches H", function()
  local frame = im.link { rx = 3, phase_noise = 500 }:frame { snr = 60 }:run()
  local turn = frame.turned / frame.faded
  t.near(turn[3], turn[1], 1e-9)
  frame:set { phase = math.pi }
  t.near(frame.turned_h, -frame.response, 1e-12)
  t.equal(frame.errors, 0)
end)

t.test("an estimator follows the turn, also of a line of sight", function()
  for _, changes in ipairs { { estimator = "ls" }, { estimator = "lmmse", channel = "awgn" } } do
    local link = im.link { mod = "qpsk", cfo = 250 }:with(changes)
    t.equal(link.symbols, 6) -- 8 symbols of 0.112 radians, where 10 would pass one
    assert(im.sweep { link, snr = 30, frames = 20 }[1][1].ber < 1e-3, link.label)
  end
end)

t.test("the stage tells what it did, and has its plot", function()
  local frame = im.link { cfo = 1500, symbols = 3 }:frame { snr = 10 }:run("oscillator")
  t.contains(tostring(frame):gsub("%s+", " "), "offset of 0.1 subcarriers", "3.2 % of the power")
  local figure = require("imlab.plot.signals").figure
  t.near(figure(frame, "phase").series[2].y[3], 36 * (2 * 548 + 36 + 255.5) / 512, 1e-6)
  t.equal(figure(frame, "waveform").title, "Waveform: turned, rx 1")
  t.contains(figure(im.link {}:frame { snr = 0 }, "phase").title, "without cfo or phase_noise")
end)

t.test("what cannot be done with an oscillator is refused", function()
  t.fails(function() im.link { cfo = 4e6 } end, "cfo = 4e+06", "half the sampling rate")
  t.fails(function() im.link { phase_noise = -1 } end, "phase_noise = -1")
  t.fails(function() im.theory(im.link { cfo = 1 }, "ml-bound", 10) end, "remove doppler, cfo")
end)
