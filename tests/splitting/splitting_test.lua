-- Rare errors by splitting: the estimates, their intervals and their doubts.
local t = require "support"

--- Sanitizers are there for the code, and the statistics would take them an hour. A coarser
--- precision than 0.4 could be met by the few errors that a point counts before it splits.
local PRECISION = t.sanitized and 0.4 or 0.15

local function split(link, snr, more)
  local options = { link, snr = snr, method = "splitting", precision = PRECISION }
  for key, given in pairs(more or {}) do
    options[key] = given
  end
  local point = im.sweep(options)[1][1]
  t.equal(point.method, "splitting", link.label)
  return point
end

--- Within four combined standard errors, each of them relative.
local function agrees(point, key, expected, stderr)
  local sums = key == "ber" and { point.run_bers, point.run_squares }
    or { point.run_sers, point.run_ser_squares }
  local variance = (sums[2] * point.runs / sums[1] ^ 2 - 1) / (point.runs - 1)
  t.near(
    math.log(point[key] / expected),
    0,
    4 * math.sqrt(variance + (stderr or 0) ^ 2),
    point.link.label
  )
  t.equal(point.warning, nil, point.link.label)
end

local function vblast(parameters)
  parameters.scheme = "vblast"
  return im.link(parameters)
end

for name, case in pairs {
  zf = { vblast { tx = 2, rx = 4, mod = "qpsk", detector = "zf" }, 38 },
  Alamouti = { im.link { scheme = "alamouti", rx = 2, mod = "16qam" }, 35 },
  AWGN = { vblast { tx = 1, rx = 1, mod = "64qam", channel = "awgn" }, 22.6 },
  ["one antenna"] = { vblast { tx = 1, rx = 1, mod = "qpsk", channel = "iid" }, 114 },
} do
  t.test(name .. " meets its exact BER near 1e-12", function()
    local exact = im.theory(case[1], "exact", case[2])[1].ber
    t.near(math.log(exact, 10), -12, 0.5)
    agrees(split(case[1], case[2]), "ber", exact)
  end)
end

t.test("ml meets its bound near 1e-12, where that is tight", function()
  local link = im.link { detector = "ml" }
  agrees(split(link, 52), "ber", im.theory(link, "ml-bound", 52)[1].ber)
end)

t.test("subcarriers that fade together are coloured so", function()
  local link = im.link {
    tx = 1,
    rx = 1,
    scheme = im.codebook({ { 1, 1 }, { -1, -1 } }, { joint = false }),
    interleave = false,
  }
  local together = im.theory(link, "ml-bound", 60)[1].ber -- which is exact for two words
  assert(together > 30 * im.theory(link:with { interleave = true }, "ml-bound", 60)[1].ber)
  agrees(split(link:with { detector = "ml" }, 60), "ber", together)
end)

t.test("where single precision fails, it goes over to double", function()
  local zf = vblast { tx = 2, rx = 2, detector = "zf" } -- whose kernel knows when it fails
  agrees(split(zf, 110), "ber", im.theory(zf, "exact", 110)[1].ber)
  local ml = vblast { tx = 3, rx = 1, detector = "ml" } -- and one that only the pilot finds out
  agrees(split(ml, 139), "ber", im.theory(ml, "ml-bound", 139)[1].ber)
end)

for _, case in ipairs(t.data("rare.lua")) do
  t.test(case.name .. " meets a long plain run", function()
    local point = split(im.link(case.link), case.snr)
    agrees(point, "ber", case.ber, case.stderr)
    agrees(point, "ser", case.ser, case.stderr)
  end)
end

t.test("over 200 seeds the interval covers the exact BER, and the mean meets it", function()
  local link, seeds = vblast { tx = 1, rx = 1 }, t.sanitized and 10 or 200
  local exact, covered, sum, squares = im.theory(link, "exact", 45)[1].ber, 0, 0, 0
  for seed = 1, seeds do
    local point = split(link, 45, { seed = seed, precision = 0.2 })
    covered = covered + (point.ber_low <= exact and exact <= point.ber_high and 1 or 0)
    sum, squares = sum + point.ber / exact, squares + (point.ber / exact - 1) ^ 2
  end
  assert(covered >= 0.9 * seeds and (t.sanitized or covered < seeds), covered)
  t.near(sum / seeds, 1, 4 * math.sqrt(squares) / seeds)
end)

--- BPSK on one antenna, with a detector in NumPy that decides by the sign of `statistic`.
local function faulty(name, statistic, channel)
  local source = [[import numpy as np
def detect(y, h, n0, link):
    y, h = y[:, 0, 0], h[:, 0, 0, 0]
    z = (y / h).real
    return {"x": np.sign(%s).reshape(-1, 1, 1)}
]]
  local path = t.write(name .. ".py", source:format(statistic))
  return vblast { tx = 1, rx = 1, channel = channel, cp = 0, detector = im.detector(name, path) }
end

t.test("errors that louder noise would mend are allowed for", function()
  local link = faulty("offset", "((y + 0.01) / h).real", "iid")
  local point = split(link, 70)
  t.contains(point.warning, "stronger noise mends")
  point.warning = nil
  agrees(point, "ber", (0.01 ^ 2 + link:n0(70)) / 4) -- h lies in a circle whose diameter is the offset
end)

t.test("a detector with errors that the runs can hardly find gets a warning", function()
  local noise = "np.abs(np.abs(z) - 1) / np.sqrt(n0 / 2)"
  local window = faulty("window", ("z * (np.abs(%s - 5.1) - 0.9)"):format(noise), "awgn")
  t.contains(split(window, 20, { precision = 1 }), "not to be trusted", "stronger noise mends")
  local needle = faulty("needle", "z * (np.abs(np.abs(h) - 1) - 2.5e-5)", "iid") -- 4e-5 of the draws
  t.contains(split(needle, 66, { precision = 0.5 }), "not to be trusted")
end)

t.test("runs are not trusted if they disagree, are few, or fit no count", function()
  local warning = require("imlab.measure.splitting").warning
  local function of_runs(count, largest, trial_failures)
    return warning {
      method = "splitting",
      link = im.link {},
      trial_frames = 20,
      trial_failures = trial_failures or 0,
      ber = 1,
      ser_high = 5e-4, -- which is 2.6 failures in the trial
      runs = count,
      run_bers = count - 1 + largest,
      run_squares = count - 1 + largest ^ 2,
      run_nested = count - 1 + largest,
    }
  end
  t.equal(of_runs(32, 3), nil)
  t.contains(of_runs(32, 30), "disagree")
  t.contains(of_runs(1000, 100), "disagree")
  t.contains(of_runs(8, 1), "too few")
  t.equal(of_runs(32, 1, 5), nil)
  t.contains(of_runs(32, 1, 15), "counting met errors")
end)

t.test("past its reach a point is an upper limit, and a true one", function()
  for link, snr in pairs {
    [vblast { tx = 1, rx = 1, channel = "awgn" }] = 20,
    [vblast { tx = 1, rx = 1 }] = 200,
  } do
    local point = split(link, snr)
    t.equal({ point.ber, point.ber_low, point.stop, point.warning }, { 0, 0, "reach" })
    assert(point.ber_high > im.theory(link, "exact", snr)[1].ber and point.ber_high < 1e-14)
    t.contains(point, "below")
    t.fails(function() point:frame() end, "cannot reach")
  end
end)
