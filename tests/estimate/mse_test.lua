-- The mean squared error of the receiver's H: its value, its interval, and its way into files.
local t = require "support"

local small = im.link { nfft = 64, cp = 8, taps = 4 }

local function point_of(link, options)
  local sweep = require("features").merged({ link, snr = 10, frames = 400 }, options or {})
  return im.sweep(sweep)[1][1]
end

t.test("it is the variance of a drawn error, or least squares' noise, or 0", function()
  local ls = small:with { estimator = "ls" }
  local by_q = small:with { csi_q = 2, used = 52 }
  t.each_engine(function(engine)
    for link, expected in pairs {
      [small] = 0,
      [ls] = ls:n0(10), -- the training has the energy 2 x 1/2
      [by_q] = by_q:n0(10) / 2,
      [im.link { csi_error = 0.03, tx = 3, rx = 1, nfft = 128 }] = 0.03,
      [small:with { csi_error = 0.03, doppler = 300, pilot_spacing = 5 }] = 0.03,
      [small:with { csi_error = 0.03, scheme = "alamouti" }] = 0.03,
    } do
      local point = point_of(link, { engine = engine })
      t.near(point.mse, expected, point.mse_high - point.mse_low, link.label)
      assert(point.mse_high - point.mse_low <= 0.03 * expected)
    end
  end)
end)

t.test("a sweep has the mean of its frames' errors on the cells of data", function()
  local link = small:with { estimator = "lmmse", cfo = 200, doppler = 200, symbols = 2, used = 48 }
  local frame, sum = link:frame({ snr = 10 }):run(), 0
  for _ = 1, 3 do
    local missed = (frame.csi - frame.turned_h):abs2():reshape(6, 64, 4)
    sum = sum + missed[3]:slice(9, 56):sum() + missed[4]:slice(9, 56):sum()
    frame:next()
  end
  t.each_engine(
    function(engine)
      t.near(
        point_of(link, { frames = 3, engine = engine }).mse / (sum / (3 * 2 * 48 * 4)),
        1,
        1e-5
      )
    end
  )
end)

t.test("its interval covers the truth in 95 % of sweeps", function()
  local link, covered = im.link { tx = 1, rx = 1, nfft = 4, cp = 1, taps = 1, csi_error = 0.1 }, 0
  for seed = 1, 1000 do
    local point = point_of(link, { frames = 40, seed = seed, threads = 1 })
    covered = covered + (point.mse_low <= 0.1 and 0.1 <= point.mse_high and 1 or 0)
  end
  t.near(covered, 950, 4 * math.sqrt(1000 * 0.95 * 0.05))
end)

t.test("it is saved, resumed, listed and plotted", function()
  local link = small:with { estimator = "ls" }
  local whole = im.sweep { link, small, snr = { 0, 10 }, frames = 60 }
  for _, path in ipairs { "mse.json", "mse.csv", "mse.mat" } do
    im.sweep { link, small, snr = { 0, 10 }, frames = 25, save = path }
    im.sweep { link, small, snr = { 0, 10 }, frames = 60, save = path }
    for _, key in ipairs { "mse", "mse_low", "mse_high" } do
      t.near(im.load(path)[1][key], whole[1][key], 1e-12)
      t.equal(im.load(path)[2][2][key], 0)
    end
  end
  t.contains(tostring(whole[1]), "MSE", require("imlab.util.text").rate(whole[1][2].mse))
  t.lacks(tostring(whole[2]), "MSE")
  local figure = require("imlab.plot.curves").figure({ whole }, { metric = "mse" })
  t.equal(figure.series[1].high, whole[1].mse_high:table())
  t.equal(figure.series[2].y, {})
end)

t.test("a point from a file without it never gets one from a part of its frames", function()
  local link = small:with { estimator = "ls" }
  im.sweep { link, snr = 0, frames = 10, save = "old.json" }
  t.write("old.json", (t.read("old.json"):gsub('"mse[%w_]*"%s*:%s*[%d.e+-]+,', "")))
  t.equal(point_of(link, { snr = 0, frames = 20, save = "old.json" }).mse, nil)
end)

t.test("the closed form is what a sweep measures", function()
  local pilots = { pilot_spacing = 6, pilot_period = 2, symbols = 6 }
  for _, changes in
    ipairs(t.share {
      {},
      { used = 48, dc_null = true, channel = "tdl-b", delay_spread = 3e-7, cp = 16 },
      { doppler = 400 },
      { cfo = 400 },
      { phase_noise = 50, scheme = "alamouti" },
      { rician_k = 3, doppler = 400, corr_rx = 0.5 },
      { rician_k = 3, cfo = -300, scheme = "sm" },
      { channel = "awgn", cfo = 100 },
      { backoff = 4, receiver_noise = "thermal" },
    })
  do
    for _, estimator in ipairs { "ls", "lmmse", "initial" } do
      for _, layout in ipairs { pilots, { symbols = 2 } } do
        local link = small:with(changes):with(layout):with { estimator = estimator }
        local point = point_of(link, { frames = 1500, snr = 12 })
        local curve = im.theory(link, "mse", 12)
        local is_rough = link.backoff or not link.pilot_spacing -- see help("im.theory")
        local assumed = is_rough and curve.label:find("assuming white") and 0.1 * point.mse or 0
        t.near(
          curve[1].mse,
          point.mse,
          point.mse_high - point.mse_low + assumed + 1e-6 * point.mse,
          link.label
        )
      end
    end
  end
end)

t.test("the closed form is the textbook's where there is one", function()
  local flat = im.link { tx = 1, rx = 1, scheme = "vblast", nfft = 33, taps = 1, pilot_spacing = 2 }
  local n0 = flat:n0(3)
  t.near(im.theory(flat:with { estimator = "ls" }, "mse", 3)[1].mse, n0 / 2, 1e-12)
  t.near(im.theory(flat:with { estimator = "lmmse" }, "mse", 3)[1].mse, n0 / (n0 + 17), 1e-12)
  t.near(im.theory(flat:with { csi_q = 4 }, "mse", 3)[1].mse, n0 / 4, 1e-12)
  t.equal(im.theory(flat, "mse", 3)[1].mse, 0)
end)

t.test("the closed form is saved and drawn, or refused with the reason", function()
  local link = small:with { estimator = "lmmse", pilot_spacing = 4 }
  local curve = im.theory(link, "mse", { 0, 10 })
  for _, path in ipairs { "formula.json", "formula.csv", "formula.mat" } do
    curve:save(path)
    t.equal(tostring(im.load(path)[1]), tostring(curve))
  end
  t.equal(require("imlab.plot.curves").figure({ curve }).series[1].y, curve.mse:table())
  t.fails(function() im.theory(link:with { cp = 1 }, "mse", 0) end, "lengthen cp")
  t.fails(
    function() im.theory(link:with { channel = "tdl-d", doppler = 50 }, "mse", 0) end,
    "line of sight"
  )
end)
