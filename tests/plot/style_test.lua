-- What a figure says: its labels, colours and legend, its options, and its exports.
local t = require "support"
local page = require "imlab.plot.page"
local signals = require "imlab.plot.signals"
local figure_of = require("imlab.plot").curve_figure

local function sweep_of(...) return im.sweep { snr = { 0, 4 }, frames = 3, ... } end

local function column(figure, key)
  local values = {}
  for i, series in ipairs(figure.series) do
    values[i] = series[key] or false
  end
  return values
end

local link = im.link { detector = "ml", nfft = 64 }
local four = sweep_of(
  link,
  link:with { detector = "zf" },
  link:with { rx = 3 },
  link:with { rx = 3, detector = "zf" }
)

t.test(
  "one parameter sets the colour, another the marker, and a bound takes its link's colour",
  function()
    local figure = figure_of({ four }, { im.theory(link:with { rx = 3 }, "ml-bound", { 0, 4 }) })
    t.equal(figure.shared, "IM (4,2) BPSK nfft=64")
    t.equal(column(figure, "label"), { "2x2 ml", "2x2 zf", "2x3 ml", "2x3 zf", "2x3 ml-bound" })
    t.equal(column(figure, "colour"), { 1, 1, 2, 2, 2 })
    t.equal(column(figure, "marker"), { 1, 2, 1, 2, false })
    t.equal(column(figure_of { four[1], four[3] }, "label"), { "2x2", "2x3" })
    t.equal(figure_of { four[1] }.shared, link.label)
  end
)

t.test("nothing is claimed of a curve from outside, and a user's label stays", function()
  local figure = figure_of { four[1], im.curve({ 0, 4 }, { 0.1, 0.01 }, "2x2 theirs") }
  t.equal(
    { figure.shared or false, column(figure, "label") },
    { false, { link.label, "2x2 theirs" } }
  )
  figure = figure_of { four[1], sweep_of(link:with { rx = 3, label = "2x3 IM (4,2) mine" }) }
  t.equal(column(figure, "label"), { "2x2", "2x3 IM (4,2) mine" })
end)

t.test("different links never share a label or a look", function()
  local CHOICES = {
    rx = { 2, 3 },
    k = { 1, 2 },
    mod = { "bpsk", "qpsk" },
    detector = { "ml", "zf", "mmse" },
    cp = { 16, 36 },
    label = { false, false, "mine" },
    scheme = { "ofdm-im", "ofdm-im", "dual-mode" },
  }
  for _ = 1, 60 do
    local curves = {}
    for i = 1, math.random(2, 9) do
      local parameters = { nfft = 64 }
      for _, key in ipairs { "rx", "k", "mod", "detector", "cp", "label", "scheme" } do
        parameters[key] = t.pick(CHOICES[key])
      end
      curves[i] = im.sweep { im.link(parameters), snr = -10, frames = 1, threads = 1 }
    end
    local seen = {}
    for _, series in ipairs(figure_of(curves).series) do
      local look = series.colour .. " " .. series.marker
      assert(not seen[series.label] and not seen[look], series.label)
      seen[series.label], seen[look] = true, true
    end
  end
  local named = link:with { label = "mine" }
  t.equal(
    column(figure_of { sweep_of(named), sweep_of(named:with { rx = 3 }) }, "label"),
    { "mine, rx=2", "mine, rx=3" }
  )
end)

t.test(
  "a point without errors stands at the foot, below every curve, and is in the legend",
  function()
    local result = im.sweep { link, link:with { rx = 8 }, snr = { 0, 10, 12 }, frames = 100 }
    t.equal({ result[2][2].errors, result[2][3].errors }, { 0, 0 })
    local worse, better, marks, entry = table.unpack(figure_of { result }.series)
    t.equal({ marks.x, marks.colour, entry.label }, { { 10, 12 }, better.colour, "no errors" })
    assert(im.math.max(marks.y) < math.min(im.math.min(worse.y), im.math.min(better.y)))
  end
)

t.test("the legend takes a free corner, or else stands outside", function()
  local function place(...)
    local series = {}
    for i, y in ipairs { ... } do
      series[i] = { y = y, label = "curve " .. i }
    end
    return page.lay_out(require("imlab.plot.curves").xy_figure(series))[1].legend.place
  end
  t.equal(place { 1, 0 }, "bottom left")
  t.equal(place({ 1, 0.9, 0 }, { 0.1, 0, 0 }), "top right")
  t.equal(place({ 0, 1 }, { 0, 0 }), "top left")
  t.equal(place({ 0, 1 }, { 1, 0 }), "right")
end)

t.test("a histogram's bars count what lies in them, and the axis counts the rest", function()
  local frame = im.link { k = 3, mod = "qpsk" }:frame { snr = 15 }:run()
  local figure, drawn = signals.figure(frame, "histogram"), 0
  local llr, sent = frame.llr:reshape(1024), frame.x:abs():reshape(1024)
  for which, bars in ipairs(figure.series) do
    for i, x in ipairs(bars.x) do
      local from, count = x - (which - 0.5) * bars.width, 0
      for n = 1, 1024 do
        local is_in = llr[n] >= from
          and llr[n] < from + 2 * bars.width
          and (sent[n] > 0) == (which == 1)
        count = count + (is_in and 1 or 0)
      end
      t.equal(bars.y[i], count)
      drawn = drawn + count
    end
  end
  assert(drawn < 1024)
  t.contains(figure.xlabel, ("%d of 1024 lie further out"):format(1024 - drawn))
end)

t.test("the waveform shades the prefix and the samples that it copies", function()
  local frame = im.link { nfft = 64, cp = 16, symbols = 2 }:frame { snr = 10 }:run("prefix")
  local prefix, original, real = table.unpack(signals.figure(frame, "waveform").series)
  t.equal({ prefix.x, original.x, prefix.width }, { { 8.5, 88.5 }, { 72.5, 152.5 }, 16 })
  t.equal(im.math.slice(real.y, 81, 96), im.math.slice(real.y, 145, 160))
end)

t.test("the map of errors has each mistake, and a subblock's weakest subcarrier", function()
  local frame = im.link { nfft = 16, taps = 2, detector = "ml" }:frame { snr = 0 }:run()
  local h, strength = im.zeros(4, 4, 2, 2), require("imlab.plot.errors").strength
  for n = 0, 15 do
    h[n // 4 + 1][n % 4 + 1] = im.eye(2)
  end
  h[3][2] = im.array { { 1, 1 }, { 0, 0.1 } }
  h[4][4] = im.array { { 0.06, 0 }, { 0.08, 1 } }
  h[2][1] = im.array { { 1, 0 }, { 0, 0.5 } }
  frame.h = h
  local quarter = 10 * math.log(0.25, 10)
  t.near(im.array((strength(frame))), { { 0, 0, 0, -20 }, { 0, quarter, 0, 0 } }, 1e-9)
  local series = signals.figure(frame, "errors").series
  t.equal(
    { series[1].x, series[1].y, #series[5].x + #series[6].x },
    { { 4 }, { 1 }, #frame.mistakes }
  )
  frame.detector = "zf" -- which leaves of a column its distance from the other
  t.near(im.array((strength(frame)))[2], { 0, quarter, -20, 10 * math.log(0.36, 10) }, 1e-9)
end)

local function words_in(pdf) return (t.succeeds("pdftotext -layout " .. pdf .. " -")) end

t.test("options set the ranges, words, size, font and each curve's look", function()
  local options = {
    xrange = { -7, 40 },
    yrange = { 1e-9, 1 },
    xlabel = "x_1^2",
    ylabel = { tex = "$\\lambda_1^2$" },
    size = { 2.54 * 4, 2.54 * 3 },
    font = "DejaVu Serif",
    fontsize = 9,
    legend = "top right",
    styles = { { colour = "#123456", label = "a_b" }, [3] = { marker = "none", dash = "dotted" } },
  }
  for _, extension in ipairs { "pdf", "svg", "gp" } do
    options.file = "set." .. extension
    four:plot(options)
  end
  t.contains(words_in("set.pdf"), "x_1^2", "λ", "a_b", "40", "−9")
  t.lacks(words_in("set.pdf"), "1e")
  t.contains(t.succeeds("pdfinfo set.pdf; pdffonts set.pdf"), "288 x 216 pts", "DejaVuSerif")
  t.contains(t.read("set.svg"), "rgb( 18,  52,  86)", "stroke-dasharray")
  t.contains(t.read("set.gp"), "key inside top right", "with lines lw")
  for key, bad in pairs {
    xrange = { 5, 0 },
    yrange = { 0, 1 },
    size = { 10 },
    font = 'a" system("x")',
    fontsize = 0,
    legend = "inside",
    preset = "thesis",
    window = "a'b",
    xlabel = { tex = "$\\input{x}$" },
    title = { tex = "$a_{$" },
    styles = { [5] = {} },
  } do
    t.fails(function() four:plot { [key] = bad } end, key)
  end
  t.fails(function() four:plot { styles = { { colour = "bleu" } } } end, 'did you mean "blue"')
  t.fails(
    function() im.sweep { link, snr = 0, frames = 1e12, plot = { styles = { {}, {} } } } end,
    "styles"
  )
end)

t.test("the journal preset is one column wide, and tells colours by their dashes", function()
  four:plot { preset = "journal", file = "narrow.gp" }
  local looks = {}
  for look in t.read("narrow.gp"):gmatch("linespoints (.-) lc") do
    assert(not looks[look], look)
    looks[look], looks[#looks + 1] = true, look
  end
  t.equal(#looks, 4)
  t.contains(t.succeeds("gnuplot narrow.gp && pdfinfo narrow.pdf"), "Page size:       249 x")
end)

local ODD = 'a_b^c @x `touch pwned` "q" \\input{pwned} 50% #1 & $x$ ~ [z] --'

t.test("a gnuplot script holds the data, and keeps text as text", function()
  im.curve({ 0, 5 }, { 0.125, 0.00390625 }, ODD):plot { file = "|touch pwned.gp", title = ODD }
  t.contains(t.read("|touch pwned.gp"), "0 0.125\n5 0.00390625\n")
  t.succeeds("gnuplot './|touch pwned.gp'")
  t.contains(words_in("'|touch pwned.pdf'"), ODD)
  assert(not t.exists("pwned") and not t.exists("pwned.pdf"))
end)

t.test("every kind of plot compiles with pgfplots, and keeps text as text", function()
  local frame, inputs =
    im.link { nfft = 16, cp = 4, taps = 2, code = "conv-1/2" }:frame { snr = 0 }:run("prefix"), ""
  for _, kind in ipairs(signals.kinds) do
    frame:plot(kind, { file = kind .. ".tex", frames = 3 })
    inputs = ("%s\\input{%s}\\par\n"):format(inputs, kind)
  end
  local clean = im.sweep { link:with { label = ODD }, snr = { 0, 40 }, frames = 3 }
  four:plot {
    clean,
    im.theory(link, "ml-bound", { -40, 0, 200 }),
    file = "curves.tex",
    xrange = { 0, 45 },
  }
  t.write(
    "paper.tex",
    ([[\documentclass{article}\usepackage{pgfplots}\pgfplotsset{compat=1.16}
    \usepackage[paperwidth=40cm]{geometry}\begin{document}%s\input{curves}\end{document}]]):format(
      inputs
    )
  )
  t.succeeds("pdflatex -interaction=nonstopmode -halt-on-error -no-shell-escape paper.tex")
  t.contains(
    words_in("paper.pdf"),
    "\\input{pwned} 50% #1 & $x$",
    "no errors",
    "2x3 zf",
    "After equalising"
  )
  t.contains(t.read("curves.tex"), ("(4, %.7g)"):format(four[2][2].ber), "$E_b/N_0$")
end)
