-- The whole screen: title, chain, tabs, side panel and panes, message and key hints.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local Screenful = require "imlab.tui.screenful"
local chain = require "imlab.tui.chain"
local focus = require "imlab.tui.focus"
local line = require "imlab.tui.line"
local panel = require "imlab.tui.panel"
local panes = require "imlab.tui.panes"
local play = require "imlab.tui.play"
local text = require "imlab.util.text"
local views = require "imlab.tui.views"
local workspace = require "imlab.workbench.workspace"

local layout = {}

local LEAST_WIDTH, LEAST_HEIGHT, PANEL_FROM_WIDTH, BOXES_FROM_HEIGHT = 80, 24, 120, 36
local HELP_BESIDE_FROM_HEIGHT = 36

--- In the order in which they are shown, each with its turn to be added while there is room.
local HINTS = {
  { "n step", 1 },
  { "b back", 2 },
  { "r run", 1 },
  { "x error", 1 },
  { "f frame", 1 },
  { "F find error", 6 },
  { "p play", 3 },
  { "+- snr", 1 },
  { "d detector", 4 },
  { "a antenna", 5 },
  { "e edit", 1 },
  { "s sweep", 1 },
  { "z zoom", 7 },
  { "g window", 8 },
  { "w save", 9 },
  { ": Lua", 1 },
  { "? help", 1 },
  { "q quit", 1 },
}

--- The tabs take these names, one after another, until they fit.
local SHORT_NAMES = {
  { "constellation", "I/Q" },
  { "subblocks", "subblock" },
  { "channel", "H" },
  { "subblocks", "block" },
  { "output", "out" },
  { "LLRs", "LLR" },
}
local EDITING_HINTS = "Left Right choose  Up Down change  PgUp PgDn group  Enter type  v sweep  Esc"

--- The link's whole label, on as many rows as it needs, and the frame's figures after it.
---@param width integer
---@param round integer?
---@return string[]
local function title(width, round)
  local current = workspace.current
  local lines = text.wrap(text.safe(current.link.label), width - 2)
  local figures = ("snr=%s dB  %.2f bit/s/Hz  N0F %s  %s"):format(
    text.number(current.snr, 4),
    current.link.efficiency,
    text.number(current.link:n0(current.snr)),
    workspace.open_frame() and Frame.name(workspace.frame()) or "frame " .. current.index
  ) .. (round and current.link.iterations > 1 and "  round " .. round or "")
  if text.width(lines[#lines] or "") + #figures + 4 > width then
    figures = figures:gsub("N0F %S+  ", "")
  end
  if not lines[1] or text.width(lines[#lines]) + #figures + 4 > width then
    lines[#lines + 1] = ""
  end
  lines[#lines] = text.pad(lines[#lines], width - 2 - #figures) .. figures
  for i, words in ipairs(lines) do
    lines[i] = text.styled(text.pad(" " .. text.shorten(words, width - 2), width), text.REVERSE)
  end
  return lines
end

--- What the tabs say, by their views' names. Two spaces part them.
---@param order string[]
---@param width integer
---@return table<string, string>
local function tab_names(order, width)
  local shown, needed = {}, #table.concat(order) + 4 * #order - 1
  for _, short in ipairs(SHORT_NAMES) do
    if needed <= width then break end
    needed, shown[short[1]] = needed - #(shown[short[1]] or short[1]) + #short[2], short[2]
  end
  return shown
end

---@param ui Ui
---@param page Screenful
---@param row integer
---@param width integer
local function draw_tabs(ui, page, row, width)
  local order, column = views.of(workspace.current.link), 2
  local shown = tab_names(order, width)
  for _, name in ipairs(order) do
    local number, words = views.key(name), " " .. (shown[name] or name)
    local tab = name == ui.view and text.styled(number .. words, text.REVERSE)
      or text.coloured(number, text.CYAN) .. words
    page:put(column, row, { tab })
    page:listen(
      { column = column, row = row, width = text.width(tab), height = 1 },
      { click = function() focus.open(ui, name) end }
    )
    column = column + text.width(tab) + 2
  end
end

--- Draws the panel and the help on a parameter, and takes their room from the area.
--- The help stands under the panel on a tall screen, and else under the views.
---@param ui Ui
---@param page Screenful
---@param area Area
local function draw_side(ui, page, area)
  local side = { column = 1, row = area.row, width = panel.WIDTH, height = area.height }
  area.column, area.width = panel.WIDTH + 1, area.width - panel.WIDTH
  if ui.parameter then
    local above = side.height >= HELP_BESIDE_FROM_HEIGHT and side or area
    local height = math.min(#panel.help(ui, above.width - 2) + 2, above.height - 3)
    above.height = above.height - height
    panel.draw_help(ui, page, {
      column = above.column,
      row = above.row + above.height,
      width = above.width,
      height = height,
    })
  end
  panel.draw(ui, page, side)
end

---@param ui Ui
---@param width integer
---@return string
local function hints(ui, width)
  if ui.parameter then return EDITING_HINTS end
  local fitting
  for turn = 1, #HINTS do
    local shown = {}
    for _, hint in ipairs(HINTS) do
      shown[#shown + 1] = hint[2] <= turn and hint[1] or nil
    end
    if turn > 1 and #table.concat(shown, "  ") >= width then break end
    fitting = table.concat(shown, "  ")
  end
  return fitting
end

--- The message, or else what is going on.
---@param ui Ui
---@param is_paused boolean
---@return string
local function status(ui, is_paused)
  local seconds = is_paused and ui.work and native.now() - ui.work.started or 0
  local working = seconds > 0
    and ui.work.kind ~= "sweeping"
    and (seconds > 1 or not ui.tally.is_playing)
  local waiting = working and ("working for %s; Ctrl-C stops"):format(text.duration(seconds))
  if waiting and (ui.message or ""):find("^warning:") then return waiting .. "; " .. ui.message end
  return ui.message
    or waiting
    or ui.tally.is_playing and play.status(ui)
    or ui.status
    or ""
end

--- The lines, and the cursor's column while a line is typed. In a pause no frame is looked at.
---@param ui Ui
---@param width integer
---@param height integer
---@param is_paused boolean
---@return string[]
---@return integer?
function layout.draw(ui, width, height, is_paused)
  local page, link = Screenful.new(height), workspace.current.link
  if width < LEAST_WIDTH or height < LEAST_HEIGHT then
    local complaint = "The terminal is too small: %dx%d. imlab needs %dx%d. q quits."
    ui.page = page
    return text.wrap(complaint:format(width, height, LEAST_WIDTH, LEAST_HEIGHT), width - 1)
  end
  ui.antenna, ui.subblock = math.min(ui.antenna, link.tx), math.min(ui.subblock, link.subblocks)
  local top = title(width, ui.round)
  page:put(1, 1, top)
  local row = #top + 1 + chain.draw(ui, page, #top + 1, width, height >= BOXES_FROM_HEIGHT)
  draw_tabs(ui, page, row, width)
  local message = table.move(text.wrap(status(ui, is_paused), width), 1, 4, 1, {})
  local area =
    { column = 1, row = row + 1, width = width, height = height - row - 1 - math.max(1, #message) }
  ui.shows_panel = ui.has_panel or ui.has_panel == nil and width >= PANEL_FROM_WIDTH
  if ui.parameter or ui.shows_panel then draw_side(ui, page, area) end
  panes.draw(ui, page, area, is_paused)
  local lines, cursor = page:lines(), nil
  for i, words in ipairs(message) do
    words = text.shorten(words, width)
    lines[height - 1 - #message + i] =
      text.styled(message[1]:find("^error:") and text.coloured(words, text.RED) or words, text.BOLD)
  end
  if ui.line then
    lines[height], cursor = line.draw(ui.line, width)
  else
    lines[height] = text.styled(text.pad(hints(ui, width), width - 1), text.REVERSE)
  end
  lines[height], ui.page = text.clip(lines[height], width - 1), page
  return lines, cursor
end

return layout
