-- im.figure: its panels, their letters, and the legend that they share.
local t = require "support"
local page = require "imlab.plot.page"
local plot = require "imlab.plot"
local style = require "imlab.plot.style"

local link = im.link { nfft = 64, cp = 16 }
local vblast, denser = link:with { scheme = "vblast" }, link:with { k = 3 }

local over_snr = im.sweep { link, vblast, snr = { 0, 10, 60 }, frames = 30, plot = false }
local moving = im.sweep {
  denser,
  vblast,
  link,
  snr = 10,
  vary = { doppler = { 100, 900 } },
  frames = 30,
  plot = false,
}

local function labels(figure)
  local list = {}
  for _, series in ipairs(figure.series) do
    list[#list + 1] = series.label
  end
  return list
end

local function look(series) return ("%s %s"):format(series.colour, style.marker(series).name) end

t.test("a curve looks the same in each panel, and no other looks like it", function()
  local figure = plot.panel_figure { over_snr, { moving, logx = true } }
  t.equal(labels(figure.legend), { "IM (4,2)", "V-BLAST", "IM (4,3)", "no errors" })
  local a, b = figure.panels[1].series, figure.panels[2].series
  t.equal({ look(b[3]), look(b[2]) }, { look(a[1]), look(a[2]) })
  assert(b[1].colour ~= a[1].colour and b[1].colour ~= a[2].colour and figure.panels[2].logx)
end)

t.test("what differs in one panel stays in the labels of all", function()
  local detectors =
    im.sweep { link, link:with { detector = "ml" }, snr = { 0, 5 }, frames = 30, plot = false }
  t.equal(
    labels(plot.panel_figure({ over_snr, detectors }).legend),
    { "IM (4,2) mmse-llr", "V-BLAST mmse-llr", "IM (4,2) ml", "no errors" }
  )
end)

t.test("a look that the user chose is kept, and gets its own line in the legend", function()
  local figure = plot.panel_figure { over_snr, { over_snr, styles = { { colour = "black" } } } }
  t.equal(labels(figure.legend), { "IM (4,2)", "V-BLAST", "IM (4,2)", "no errors" })
  t.equal(figure.panels[2].series[1].colour, 7)
end)

t.test(
  "panels fill rows without overlap, above the legend, at the size that is asked for",
  function()
    local options = { over_snr, moving, { y = { 1, 2 } }, columns = 2, size = { 20, 15 } }
    local layout = page.lay_out(plot.panel_figure(options))
    t.near(layout.width, 20 * page.POINTS_PER_CM, 1e-6)
    t.near(layout.height, 15 * page.POINTS_PER_CM, 1e-6)
    t.equal({ layout[2].x, layout[2].y, layout[3].x }, { layout[1].width, layout[1].y, 0 })
    t.near(layout[3].y + layout[3].height, layout[1].y, 1e-6)
    t.equal(layout[3].y, layout[4].height)
  end
)

t.test("every format has the letters, and the legend once", function()
  local options = { over_snr, { moving, title = { tex = "$f_D$" } }, title = "`date` 100%" }
  for _, format in ipairs { "png", "svg", "pdf", "tex", "gp" } do
    options.file = "both." .. format
    im.figure(options)
  end
  assert(t.read("both.png"):find("^\137PNG"))
  t.write(
    "paper.tex",
    [[\documentclass{article}\usepackage{pgfplots}\begin{document}\input{both}\end{document}]]
  )
  options.file = nil
  for name, shown in pairs {
    pdf = t.succeeds("pdftotext both.pdf -"),
    gp = t.succeeds("rm both.pdf && gnuplot both.gp && pdftotext both.pdf -"),
    tex = t.succeeds("pdflatex -halt-on-error paper.tex >/dev/null && pdftotext paper.pdf -"),
    svg = t.read("both.svg"):gsub("<title>.-</title>", ""),
    text = table.concat(
      (require("imlab.plot.canvas").render(plot.panel_figure(options), 79, 24, false))
    ),
  } do
    t.contains(shown, "(a)", "(b)", "date", "100%")
    t.equal(select(2, shown:gsub("V%-BLAST", "")), 1, name)
  end
end)

t.test("bad input names its panel or option", function()
  for _, case in ipairs {
    { {}, "1 to 26 panels" },
    { { over_snr, columns = 0 }, "columns = 0" },
    { { over_snr, 5 }, "panel 2" },
    { { over_snr, { moving, axis = "x" } }, "panel 2", 'axis = "x"' },
    { { { over_snr, file = "a.png" } }, "panel 1 has file" },
    { { over_snr, logx = true }, 'no option "logx"' },
    { { over_snr, over_snr, over_snr, size = { 5, 5 }, file = "a.png" }, "too little room" },
  } do
    t.fails(function() im.figure(case[1]) end, table.unpack(case, 2))
  end
end)

t.test("a formula has neither a marker nor the dash of its simulation, also in grey", function()
  local links = { snr = { 0, 5 }, frames = 5, plot = false }
  for rx = 2, 9 do
    links[rx - 1] = im.link { rx = rx, nfft = 64, cp = 16, taps = 16 }
  end
  local simulated = im.sweep(links)
  for _, preset in ipairs { "screen", "journal" } do
    local options = { preset = preset }
    for i, curve in ipairs(simulated) do
      options[i] = im.theory(curve.link, "mmse-bound", { 0, 5 })
    end
    local figure = require("imlab.plot.curves").figure({ simulated }, options)
    for i = 1, #simulated do
      local own, bound = figure.series[i], figure.series[i + #simulated]
      local dash = style.dash(bound, figure.page)
      assert(
        dash[1] and dash ~= style.dash(own, figure.page) and not style.marker(bound),
        preset .. i
      )
    end
  end
end)

t.test("a figure has one window, which another figure can take over", function()
  t.write(
    "window.lua",
    [[im.figure{{y={1, 2}, label="up"}, {y={2, 1}}} im.figure{{y={1, 2}}, {y={3}}, {y={4}}}
    print(table.concat(plot.windows(), "|"))]]
  )
  for _, terminal in ipairs { "", "GNUTERM=x11" } do
    local command = ("%s xvfb-run -a timeout 60 %s window.lua"):format(terminal, t.program)
    t.equal({ t.succeeds(command) }, { "figure\n", "" })
  end
end)
