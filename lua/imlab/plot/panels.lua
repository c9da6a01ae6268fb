-- im.figure: several plots on one page, with one legend. A curve has the same label and look in all.
local check = require "imlab.util.check"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

--- The options of the whole page, which no single panel can have.
local PAGE_KEYS = { "file", "mode", "window", "size", "font", "fontsize", "preset" }

local panels = { keys = text.append({ "columns", "title", "legend" }, PAGE_KEYS) }

local MOST_PANELS = 26

---@alias Drawing fun(panel: any, kept: table<string, true>): Figure

--- A label keeps each part that differs within any panel, so that one legend serves them all.
---@param given any[]
---@param draw Drawing
---@return Figure[]
local function draw_all(given, draw)
  local kept, drawn = {}, {}
  for _ = 1, 2 do -- the first pass finds those parts
    for i, panel in ipairs(given) do
      for _, key in ipairs(check.is_plain(panel) and PAGE_KEYS or {}) do
        if panel[key] ~= nil then
          check.fail("panel %d has %s, which is for the whole figure; give it to im.figure", i, key)
        end
      end
      drawn[i] = check.within("panel " .. i, draw, panel, kept)
    end
  end
  return drawn
end

---@param series Series
---@return string
local function look_of(series)
  local marker = style.marker(series)
  return table.concat({
    series.rgb or style.COLOURS[(series.colour - 1) % #style.COLOURS + 1].rgb,
    marker and marker.name or series.style,
    series.dash or series.turn or 1,
  }, " ")
end

--- The legend so far.
---@class SharedLegend
---@field series Series[]
---@field by_label table<string, Series>
---@field looks table<string, true>
---@field colours integer the highest in use

---@param series Series
---@return string?
local function name_of(series) return series.label and series.style .. typeset.plain(series.label) end

--- Gives a new curve a look that no other has. A formula keeps the colour of its simulation.
---@param series Series
---@param legend SharedLegend
---@param moved table<integer, integer> this panel's colours that have changed
local function find_free_look(series, legend, moved)
  local own = series.colour
  series.marker = series.marker or series.style == "curve" and own or nil
  series.colour = moved[own] or own
  for _ = 1, #style.COLOURS do
    if not legend.looks[look_of(series)] then break end
    if series.turn and moved[own] then
      series.turn = series.turn + 1
    else
      legend.colours = legend.colours + 1
      series.colour = legend.colours
    end
  end
  moved[own] = moved[own] or series.colour
end

--- Curves that an earlier panel has take its looks, and the others join the legend.
---@param panel Figure
---@param legend SharedLegend
local function add_panel(panel, legend)
  local moved, new = {}, {}
  for _, series in ipairs(panel.series) do
    local known = legend.by_label[name_of(series)]
    if known and not series.is_styled then
      moved[series.colour] = moved[series.colour] or not series.follows and known.colour or nil
      for _, key in ipairs { "colour", "rgb", "marker", "dash", "turn", "number" } do
        series[key] = known[key]
      end
    elseif not series.owner and not (known and look_of(known) == look_of(series)) then
      new[#new + 1] = series
    end
  end
  for _, series in ipairs(new) do
    if not series.is_styled and not series.follows then find_free_look(series, legend, moved) end
    legend.series[#legend.series + 1], legend.looks[look_of(series)] = series, true
    series.number = series.number and #legend.series
    legend.colours = math.max(legend.colours, series.follows and 0 or series.colour)
    if series.label then legend.by_label[name_of(series)] = series end
  end
  for _, series in ipairs(panel.series) do
    series.colour, series.rgb = (series.owner or series).colour, (series.owner or series).rgb
  end
end

--- The legend as a figure without data.
---@param drawn Figure[]
---@return Figure
local function share_legend(drawn)
  local legend, entries, last = { series = {}, by_label = {}, looks = {}, colours = 0 }, {}, {}
  for _, panel in ipairs(drawn) do
    if style.page(panel).legend == "auto" then add_panel(panel, legend) end
  end
  for _, series in ipairs(legend.series) do
    local entry = check.copy(series)
    entry.x, entry.y, entry.low = {}, {}, nil
    if entry.label then table.insert(entry.follows and last or entries, entry) end
  end
  return { series = text.append(entries, last) }
end

--- Puts (a), (b) and so on before the panel's first heading.
---@param panel Figure
---@param number integer
local function add_letter(panel, number)
  local letter, title = ("(%c)"):format(96 + number), panel.title
  if title == nil then
    title, panel.shared = panel.shared, nil
  end
  panel.title = type(title) == "table" and { tex = letter .. " " .. title.tex }
    or title and letter .. " " .. title
    or letter
end

---@param options table
---@param draw Drawing
---@return Figure
function panels.figure(options, draw)
  options = check.options("im.figure", options, panels.keys, true)
  if #options == 0 or #options > MOST_PANELS then
    local words =
      "im.figure takes 1 to %d panels, as in im.figure{result, {other, logx=true}}; this has %d"
    check.fail(words, MOST_PANELS, #options)
  end
  local figure = style.apply({ series = {} }, options)
  local usual = figure.page.is_narrow and 1 or #options <= 4 and 2 or 3
  figure.columns =
    math.min(#options, check.integer("columns", options.columns or usual, 1, MOST_PANELS))
  figure.panels = draw_all(options, draw)
  local place = figure.page.legend
  for number, panel in ipairs(figure.panels) do
    local is_shared = place == "auto" or place == "below"
    if panel.page.legend == "auto" and not is_shared then panel.page.legend = place end
    add_letter(panel, number)
  end
  figure.legend = share_legend(figure.panels)
  return figure
end

return panels
