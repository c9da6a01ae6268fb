-- Figures as pgfplots code, for \input in a LaTeX document.
local native = require "imlab.native"
local axes = require "imlab.plot.axes"
local page = require "imlab.plot.page"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local POINTS = {
  dots = { "*", 0.5 },
  faint = { "o", 0.8 },
  ideal = { "+", 4 },
  errors = { "x", 3 },
  cells = { "square*", 1 },
  limits = { "triangle*, mark options={rotate=180}", 3 },
}
local LEGENDS = {
  ["top right"] = "legend pos=north east",
  ["top left"] = "legend pos=north west",
  ["bottom left"] = "legend pos=south west",
  ["bottom right"] = "legend pos=south east",
  right = "legend pos=outer north east",
}
local BELOW = "legend columns=%d, legend style={at={(0.5, 0)}, anchor=north, yshift=-3.5em}"

---@param lines Words[]
---@return string
local function words(lines)
  local parts = {}
  for i, line in ipairs(lines) do
    parts[i] = typeset.tex(line)
  end
  return "{" .. table.concat(parts, "\\\\") .. "}"
end

---@param dash number[]
---@return string
local function dash_pattern(dash)
  local parts = {}
  for i, length in ipairs(dash) do
    parts[i] = ("%s %gpt"):format(i % 2 == 1 and "on" or "off", length)
  end
  return parts[1] and "dash pattern=" .. table.concat(parts, " ") or "solid"
end

---@param series Series
---@param look Page
---@return string
local function drawing(series, look)
  local point, marker = POINTS[series.style], style.marker(series)
  if point then
    return ("only marks, mark=%s, mark size=%gpt"):format(
      marker and marker.tikz or point[1],
      (marker and 2.5 or point[2]) * look.ink
    )
  elseif series.style == "stems" then
    return "ycomb, very thick"
  elseif series.style == "bars" or series.style == "tiles" then
    local shade = series.shade or series.colour % 2 == 1 and 0.9 or 0.25
    return ("area legend, fill=., fill opacity=%g%s"):format(
      shade,
      series.shade and ", draw=none" or ""
    )
  end
  return ("line width=%gpt, %s%s"):format(
    look.ink,
    dash_pattern(style.dash(series, look)),
    marker
        and (", mark=%s, mark size=%gpt, mark options={solid}%s"):format(
          marker.tikz,
          2.3 * (marker.size or 1) * look.ink,
          series.mark_every and ", mark repeat=" .. series.mark_every or ""
        )
      or ""
  )
end

--- TeX's lengths end at about five metres, so what lies far outside an axis is moved closer.
---@param panel Figure
---@param axis "x"|"y"
---@return fun(value: number): number
local function limiter(panel, axis)
  local REACH, from, to = 8, axes.range(panel, axis)
  local least, most = from - REACH * (to - from), to + REACH * (to - from)
  if panel["log" .. axis] then
    least, most = math.max(1e-300, from * (from / to) ^ REACH), to * (to / from) ^ REACH
  end
  return function(value) return math.max(least, math.min(most, value)) end
end

--- A point, or a rectangle. An empty line parts two of those.
---@param series Series
---@param panel Figure
---@return string[]
local function coordinates(series, panel)
  local across, up, rows = limiter(panel, "x"), limiter(panel, "y"), {}
  for i = 1, #series.x do
    local x, y = across(series.x[i]), up(series.y[i])
    rows[i] = ("(%.9g, %.7g)"):format(x, y)
    if series.low then
      local low = panel.logy and math.max(series.low[i], y * 1e-3) or series.low[i]
      rows[i] = ("%s += (0, %.7g) -= (0, %.7g)"):format(
        rows[i],
        series.high[i] - series.y[i],
        math.max(0, series.y[i] - low)
      )
    elseif series.style == "bars" or series.style == "tiles" then
      local half, rise = (series.width or 0.6) / 2, series.height and series.height / 2
      local low, high = up(rise and y - rise or 0), up(y + (rise or 0))
      local left, right = across(x - half), across(x + half)
      rows[i] = ("(%.9g, %.7g) ")
        :rep(5)
        :format(left, low, right, low, right, high, left, high, left, low) .. "\n"
    end
  end
  return rows
end

---@param series Series
---@param box Box
---@param look Page
---@param lines string[]
local function add_series(series, box, look, lines)
  local red, green, blue = style.rgb(series, look):match("(..)(..)(..)")
  local options = ("color={rgb,255:red,%d;green,%d;blue,%d}, %s"):format(
    tonumber(red, 16),
    tonumber(green, 16),
    tonumber(blue, 16),
    drawing(series, look)
  )
  local is_listed = series.label and box.legend.place ~= "none"
  if series.x[1] then
    lines[#lines + 1] = ("\\addplot[%s%s%s] coordinates {\n  %s\n};"):format(
      options,
      is_listed and "" or ", forget plot",
      series.low
          and ", error bars/.cd, y dir=both, y explicit, error mark=none, error bar style={solid, thin}"
        or "",
      table.concat(coordinates(series, box.panel), "\n  ")
    )
  elseif is_listed then
    lines[#lines + 1] = ("\\addlegendimage{%s}"):format(options)
  end
  lines[#lines + 1] = is_listed and "\\addlegendentry" .. words { series.label } or nil
end

---@param box Box
---@param look Page
---@param heading Words[]
---@return string[]
local function axis_options(box, look, heading)
  local panel, legend = box.panel, box.legend
  local width = box.width - (legend.place == "right" and legend.width or 0)
  local height = box.height - (legend.place == "below" and legend.height or 0)
  local options = {
    ("width=%.2fcm, height=%.2fcm"):format(
      math.max(3, width / page.POINTS_PER_CM),
      math.max(3, height / page.POINTS_PER_CM)
    ),
    ("font=\\fontsize{%g}{%g}\\selectfont"):format(look.fontsize, 1.2 * look.fontsize),
    "title=" .. words(heading) .. ", title style={align=center}",
    "grid=both, major grid style={black!20}, minor grid style={black!7}",
    "legend cell align=left, legend style={cells={align=left}, draw=none, column sep=2pt}",
  }
  for _, axis in ipairs { "x", "y" } do
    local from, to = axes.range(panel, axis)
    options[#options + 1] = ("%smin=%.9g, %smax=%.9g, %slabel=%s, %slabel style={align=center}"):format(
      axis,
      from,
      axis,
      to,
      axis,
      words { panel[axis .. "label"] or "" },
      axis
    )
    if panel["whole_" .. axis] and not panel["log" .. axis] then
      options[#options + 1] = ("%stick distance=%g"):format(
        axis,
        select(2, axes.ticks(from, to, 10, true))
      )
    end
  end
  if panel.logx then
    local ticks, labels = axes.log_ticks(panel, 8), {}
    for i, tick in ipairs(ticks) do
      ticks[i], labels[i] = ("%.12g"):format(tick), typeset.number(text.number(tick, 4))
    end
    options[#options + 1] = ("xmode=log, xtick={%s}, xticklabels={%s}"):format(
      table.concat(ticks, ","),
      table.concat(labels, ",")
    )
  end
  options[#options + 1] = panel.logy and "ymode=log" or nil
  options[#options + 1] = panel.square and "axis equal image" or nil
  options[#options + 1] = LEGENDS[legend.place]
    or legend.place == "below" and BELOW:format(math.max(1, box.width // legend.width))
    or nil
  return options
end

---@param box Box
---@param look Page
---@param options string[]
---@param lines string[]
local function add_picture(box, look, options, lines)
  lines[#lines + 1] = "\\begin{tikzpicture}[baseline]\n\\begin{axis}[\n  "
    .. table.concat(options, ",\n  ")
    .. ",\n]"
  for _, series in ipairs(box.panel.series) do
    add_series(series, box, look, lines)
  end
  lines[#lines + 1] = "\\end{axis}\n\\end{tikzpicture}"
end

--- The panels of im.figure as a table, with the title above and the legend below.
---@param layout Layout
---@param lines string[]
local function add_grid(layout, lines)
  local look, columns = layout.look, layout.columns
  local font = ("\\fontsize{%g}{%g}\\selectfont"):format(look.fontsize, 1.2 * look.fontsize)
  local across = ("\\multicolumn{%d}{@{}c@{}}{"):format(columns)
  local shrink = (look.is_narrow or look.is_fixed) and 1
    or look.size[1] * page.POINTS_PER_CM / layout.width
  lines[#lines + 1] = ("\\begin{tabular}{@{}%s}"):format(("c@{}"):rep(columns))
  for _, line in ipairs(layout.heading) do
    lines[#lines + 1] = ("%s%s %s} \\\\"):format(across, font, words { line })
  end
  for number, box in ipairs(layout) do
    box.width, box.height = box.width * shrink, box.height * math.sqrt(shrink)
    if box.legend.place == "alone" then
      lines[#lines + 1] = across .. "%"
      add_picture(box, look, {
        "hide axis, scale only axis, width=1cm, height=1pt, xmin=0, xmax=1, ymin=0, ymax=1",
        ("font=%s, legend columns=%d"):format(font, math.max(1, box.width // box.legend.width)),
        "legend cell align=left, legend style={cells={align=left}, draw=none, column sep=2pt}",
      }, lines)
      lines[#lines + 1] = "}"
    else
      local is_last = number % columns == 0
        or not layout[number + 1]
        or layout[number + 1].legend.place == "alone"
      add_picture(box, look, axis_options(box, look, box.heading), lines)
      lines[#lines + 1] = is_last and "\\\\" or "&"
    end
  end
  lines[#lines + 1] = "\\end{tabular}"
end

---@param layout Layout
---@return string
return function(layout)
  local _ <close> = native.plain_locale()
  local lines = {
    "% A figure from imlab. The preamble needs \\usepackage{pgfplots} and \\pgfplotsset{compat=1.16}.",
  }
  if layout.columns then add_grid(layout, lines) end
  for number, box in ipairs(layout.columns and {} or layout) do
    if layout[2] and not layout.look.is_narrow then -- a page is narrower than a screen
      box.width = layout.look.size[1] * page.POINTS_PER_CM / #layout
      box.height = math.min(box.height, box.width + box.legend.height)
    end
    local heading = text.append(text.append({}, number == 1 and layout.heading or {}), box.heading)
    add_picture(box, layout.look, axis_options(box, layout.look, heading), lines)
  end
  return table.concat(lines, "\n") .. "\n"
end
