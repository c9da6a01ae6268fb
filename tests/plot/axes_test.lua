-- Plots against a parameter of the links, and logarithmic x axes.
local t = require "support"
local curves = require "imlab.plot.curves"

local link = im.link { nfft = 64, cp = 16 }

local function sweep(options)
  options.frames, options.plot = 40, false
  return im.sweep(options)
end

local function labels(figure)
  local list = {}
  for _, series in ipairs(figure.series) do
    list[#list + 1] = series.label
  end
  return list
end

local moving =
  sweep { link, link:with { scheme = "vblast" }, snr = 10, vary = { doppler = { 2000, 0, 500 } } }

t.test("links that differ only in the axis make one line, with the points' intervals", function()
  local figure = curves.figure({ moving }, { axis = "doppler" })
  t.equal(labels(figure), { "IM (4,2)", "V-BLAST" })
  t.contains(figure.shared, "at 10 dB")
  for i, series in ipairs(figure.series) do
    t.equal(series.x, { 0, 500, 2000 })
    for place, offset in ipairs { 2, 3, 1 } do
      local point = moving[3 * i - 3 + offset][1]
      t.equal(
        { series.y[place], series.low[place], series.high[place] },
        { point.ber, point.ber_low, point.ber_high }
      )
    end
  end
end)

t.test("a sweep at one SNR is drawn against what it varied, also after loading", function()
  moving:save("moving.csv")
  for _, source in ipairs { moving, im.load("moving.csv") } do
    t.equal(curves.figure({ source }).xlabel, "Doppler shift (Hz)")
    t.equal(curves.figure({ source }, { axis = "snr" }).series[6].x, { 10 })
  end
  local unrelated = sweep { link, link:with { scheme = "vblast" }, snr = 10 }
  t.equal(curves.figure({ unrelated }).series[1].x, { 10 })
end)

t.test("each SNR and each other parameter has its line, under a label that names it", function()
  local r =
    sweep { link:with { label = "mine" }, snr = { 0, 5 }, vary = { k = { 1, 2 }, n = { 4, 8 } } }
  t.equal(
    labels(curves.figure({ r }, { axis = "k" })),
    { "mine, n=4 at 0 dB", "mine, n=4 at 5 dB", "mine, n=8 at 0 dB", "mine, n=8 at 5 dB" }
  )
  local estimated =
    sweep { link:with { estimator = "ls" }, snr = 5, vary = { doppler = { 0, 3000 } } }
  assert(estimated[1].link.symbols ~= estimated[2].link.symbols)
  t.equal(#curves.figure({ estimated }).series, 1)
end)

t.test(
  "a field that follows from the parameters, an option and a formula go on the axis",
  function()
    local r = sweep { link, snr = 5, vary = { mod = { "qpsk", "bpsk" } } }
    local series = curves.figure({ r }, { axis = "efficiency" }).series[1]
    t.equal({ series.x, series.style }, { { 2 * 64 / 80, 3 * 64 / 80 }, "curve" })
    r = sweep { link, snr = 5, vary = { mod = { "qpsk", "bpsk" }, k = { 2, 3 } } }
    t.equal(curves.figure({ r }, { axis = "efficiency" }).series[1].style, "dots")
    local stage = im.stage("idle", function(samples) return samples end, { options = { bits = 1 } })
    r = sweep { link:with { rx_stage = stage }, snr = 5, vary = { bits = { 4, 6 } } }
    t.equal(curves.figure({ r }, { axis = "bits" }).series[1].x, { 4, 6 })
    local bounds = { axis = "rx" }
    for rx = 2, 3 do
      bounds[rx - 1] = im.theory(im.link { rx = rx }, "ml-bound", 10)
    end
    series = curves.figure({}, bounds).series[1]
    t.equal({ series.y, series.style }, { { bounds[1][1].ber, bounds[2][1].ber }, "dashed" })
  end
)

t.test("what has no place on the axis is named, or refused", function()
  local r = sweep { link, snr = 5, vary = { backoff = { false, 3, 6 } } }
  t.contains(curves.figure({ r }).shared, "not shown: 1 link without backoff")
  local figure = curves.figure({ moving }, { logx = true })
  t.equal(figure.series[1].x, { 500, 2000 })
  t.contains(figure.shared, "not shown: points at 0")
  t.fails(function() moving:plot { axis = "dopler" } end, 'did you mean "doppler"')
  t.fails(function() moving:plot { axis = "mod" } end, 'axis = "mod"', "a number of the links")
  t.fails(function() moving:plot { im.curve({ 0 }, { 0.1 }), axis = "doppler" } end, "has no link")
  t.fails(function() moving:plot { logx = true, xrange = { 0, 10 } } end, "xrange[1] = 0")
  t.fails(function() im.sweep { link, snr = 0, frames = 1e12, plot = { axis = "x" } } end, "axis")
end)

t.test("logx puts equal ratios at equal distances, in every output", function()
  local options = { x = { 1, 10, 100 }, y = { 1, 2, 3 }, logx = true }
  t.near(require("imlab.plot.axes").scale(curves.xy_figure(options), "x")(10), 0.5, 1e-12)
  for file, words in pairs { ["log.gp"] = "set logscale x", ["log.tex"] = "xmode=log" } do
    options.file = file
    im.plot(options)
    t.contains(t.read(file), words)
  end
  t.succeeds("gnuplot log.gp")
  options.file = nil
  local lines = require("imlab.plot.canvas").render(curves.xy_figure(options), 60, 12, false)
  local one, ten, hundred = lines[#lines]:match("()1 .-()10 .*()100")
  t.near(ten + 0.5, (one + hundred + 1) / 2, 1.5)
end)
