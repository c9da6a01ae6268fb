-- Tables for a paper, in LaTeX and Markdown.
local t = require "support"
local text = require "imlab.util.text"

local link = im.link { nfft = 64, cp = 16 }
local AWKWARD = { "50% & more_x #1 {y} ~^\\input{no}", "*[a](b) | <i>`c`</i> $x$\nnext" }

local tables = {
  sweep = im.sweep {
    link:with { label = AWKWARD[1] },
    link:with { label = AWKWARD[2], k = 3 },
    snr = { 5, 60 },
    frames = 20,
    plot = false,
  },
  required = im.required_snr {
    link,
    ber = 1e-2,
    within = 1,
    vary = { csi_error = { 0, 1 } },
    plot = false,
  },
  papr = im.papr { link, frames = 100, plot = false },
  rate = im.rate(link, { -2.5, 5 }, { frames = 10 }),
  bound = im.theory(link, "ml-bound", 10),
  counts = im.complexity { link, link:with { scheme = "sm" } },
}

t.test("LaTeX typesets every kind of table, with users' text as text", function()
  local inputs = {}
  for name, content in pairs(tables) do
    content:save(name .. ".tex")
    inputs[#inputs + 1] = ("\\input{%s}\\par"):format(name)
  end
  local document =
    [[\documentclass{article}\usepackage[paperwidth=50cm]{geometry}\begin{document}%s\end{document}]]
  t.write("paper.tex", document:format(table.concat(inputs)))
  local printed =
    t.succeeds("pdflatex -halt-on-error paper.tex >/dev/null && pdftotext -layout paper.pdf -")
  t.contains(printed, "50% & more", "#1 {y}", "input{no}", "*[a](b)", "$x$", "floor near", "below")
  local mantissa, exponent = text.rate(tables.sweep[1][1].ber):match("(.*)e(.*)")
  t.contains(t.read("sweep.tex"), ("& $5$ & $%s\\times10^{%s}$ &"):format(mantissa, exponent))
  t.contains(t.read("required.tex"), ("$%.2f$ to"):format(tables.required[1][1].snr_low))
end)

t.test("Markdown has as many cells in each row, and no markup from a label", function()
  for name, content in pairs(tables) do
    content:save(name .. ".md")
    local widths = {}
    for row in t.read(name .. ".md"):gmatch("\n(|[^\n]*)") do
      widths[tostring(select(2, row:gsub("\\.", ""):gsub("|", "")))] = true
    end
    t.equal(#require("imlab.util.check").sorted_keys(widths), 1, name)
  end
  local written = t.read("sweep.md")
  t.contains(
    written,
    "\\*\\[a\\](b) \\| &lt;i&gt;\\`c\\`",
    "more\\_x",
    text.rate(tables.sweep[2][1].ber)
  )
  t.contains(t.read("rate.md"), ("%.3f"):format(tables.rate[1].rate), "-2.5")
end)

t.test("an export does not load, keep a sweep, or mix what has no common columns", function()
  t.fails(function() im.load("sweep.md") end, "does not load again")
  t.fails(function() im.sweep { link, snr = 0, save = "kept.tex" } end, ".json, .csv, .mat")
  t.fails(function() tables.counts:save("counts.json") end, ".tex, .md")
  local mixed = im.sweep { link, snr = 0, frames = 1, plot = false }
  mixed[2] = tables.papr[1]
  t.fails(function() mixed:save("mixed.md") end, "save them apart")
  t.contains(mixed, "Eb/N0", "PAPR (dB)")
end)
