-- Help on plots. init.lua describes the format.
local style = require "imlab.plot.style"

---@param list table[]
---@return string
local function names(list) return table.concat(style.names(list), ", ") end

return ([[
== im.plot{...}
Draws curves and results together, with the options of result:plot. Or draws numbers: im.plot(y),
im.plot(x, y, options), or im.plot{series, ..., options}. A series has x, y, label, colour, marker,
dash and style ("line", "points", "both" or "bars"). The options are logx, logy and those of help("style").
>> im.plot{{y={1, 4, 9}, label="squares"}, {y={1, 8, 27}, label="cubes"}, logy=true}
== im.figure{panel, ..., columns=, file=}
Several plots on one page or in one window, lettered (a), (b) and so on. A panel is what im.plot takes:
a result, or a table of curves or numbers with its own options. A curve that is in several panels
looks the same in each, and one legend below serves them all.

file, mode, window, title, preset, size, font and fontsize are for the whole page, as in
help("style"). With the preset "journal" it is one column of a paper wide, or both with more columns
than one. A legend of "none" or a corner holds for each panel, and a panel may name its own.
>> r = im.sweep{im.link{}, im.link{rx=4}, snr={0, 5, 10}, plot=false}
im.figure{r, {r, metric="fer"}, file="both.pdf"}
== style
The options that every plot takes:

  file             a .png, .svg or .pdf to write in place of showing the
                   plot; .tex for pgfplots; .gp for a gnuplot script
  mode             "window" or "text"; by default a window, given a display
  window           a name, for a window beside the others
  title            "" for none
  xlabel, ylabel   text is shown as it is, and {tex="$x_1^2$"} is typeset
  xrange, yrange   {from, to}
  preset           "journal": one column wide, and legible in greyscale
  size             {width, height} in centimetres
  font, fontsize   a name, and points
  legend           "top left" or another corner, "right", "below" or "none";
                   by default a place where it covers no data
  styles           for each curve in turn {colour=, marker=, dash=, label=}

A colour is "#rrggbb" or one of COLOURS.

A marker is "none" or one of MARKERS.

A dash is one of DASHES.
>> r = im.sweep{im.link{}, im.link{rx=4}, snr={0, 5, 10}, plot=false}
r:plot{file="two.pdf", preset="journal", styles={[2]={colour="black"}}}
== plot.windows()
The names of the open windows. Each kind of plot has one, which it reuses unless the option `window`
names another. A plot of two panels has two.
>> show(plot.windows())
== plot.close(name)
Closes the window of this name, or all of them.
>> plot.close()
]]):gsub(
  "%u+",
  { COLOURS = names(style.COLOURS), MARKERS = names(style.MARKERS), DASHES = names(style.DASHES) }
)
