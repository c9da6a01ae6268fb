-- The whole screen as lines: title, parameters, chain, tabs, view, message and key hints.
local line = require "imlab.tui.line"
local parameters = require "imlab.tui.parameters"
local text = require "imlab.util.text"
local views = require "imlab.tui.views"
local workspace = require "imlab.workbench.workspace"

local layout = {}

local LEAST_WIDTH, LEAST_HEIGHT = 80, 24
local HINTS = "n step  b back  r run  f frame  +- snr  e edit  s sweep  : Lua  ? help  q quit"
local EDITING_HINTS = "Left Right choose  Up Down change  Enter type a value  Esc done"

---@param width integer
---@return string
local function title(width)
  local current = workspace.current
  local figures = (" %.2f bit/s/Hz  N0F %s  frame %d "):format(
    current.link.efficiency,
    text.number(current.link:n0(current.snr)),
    current.index
  )
  local room = width - #figures
  return text.styled(
    text.pad(text.clip(" " .. text.safe(current.link.label), room), room) .. figures,
    text.REVERSE
  )
end

--- The stages, with long names shortened until they fit.
---@param width integer
---@return string
local function chain(width)
  local ok, frame = pcall(workspace.frame)
  if not ok then return "(this link is too large to step)" end
  local strip
  for letters = 12, 3, -1 do
    local cells, passed = {}, frame.stage ~= "start"
    for i, name in ipairs(frame.stages) do
      cells[i] = name == frame.stage and text.styled("[" .. name .. "]", text.REVERSE)
        or text.styled(name:sub(1, letters), not passed and text.DIM or nil)
      passed = passed and name ~= frame.stage
    end
    strip = table.concat(cells, ">")
    if text.width(strip) <= width then break end
  end
  return strip
end

---@param ui Ui
---@param width integer
---@return string
local function tabs(ui, width)
  local cells = {}
  for i, name in ipairs(views.order) do
    cells[i] = name == ui.view and text.styled(("[%d %s]"):format(i, name), text.BOLD)
      or ("%d %s"):format(i, name)
  end
  local bar = table.concat(cells, width > 90 and "  " or " ")
  return text.width(bar) > width and bar:gsub("constellation", "constell.") or bar
end

---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
local function body(ui, width, height)
  local link, view = workspace.current.link, views[ui.view]
  ui.antenna, ui.subblock = math.min(ui.antenna, link.tx), math.min(ui.subblock, link.subblocks)
  local ok, lines = pcall(view.draw, ui, width, height)
  if not ok then
    lines = text.lines(text.safe(table.concat(text.wrap(tostring(lines), width), "\n"), true))
  end
  local skipped = 0
  if view.scrolls then -- `scroll` counts upward, as it does in the output
    ui.scroll = math.min(0, math.max(ui.scroll, height - #lines))
    skipped = -ui.scroll
  end
  local shown = {}
  for row = 1, height do
    shown[row] = lines[skipped + row] or ""
  end
  if view.scrolls and lines[skipped + height + 1] then shown[height] = "... PgDn shows more" end
  return shown
end

--- The lines, and the cursor's column while a line is typed.
---@param ui Ui
---@param width integer
---@param height integer
---@return string[]
---@return integer?
function layout.draw(ui, width, height)
  if width < LEAST_WIDTH or height < LEAST_HEIGHT then
    return text.wrap(
      ("The terminal is too small: %dx%d. imlab needs %dx%d. q quits."):format(
        width,
        height,
        LEAST_WIDTH,
        LEAST_HEIGHT
      ),
      width - 1
    )
  end
  local lines = text.append({ title(width) }, parameters.draw(ui, width))
  text.append(lines, { chain(width), tabs(ui, width) })
  local message =
    text.wrap(ui.message or ui.status or ui.parameter and parameters.describe(ui) or "", width)
  message = table.move(message, 1, 3, 1, { "" })
  message[1] = message[1] or ""
  text.append(lines, body(ui, width, height - #lines - 2))
  for i, words in ipairs(message) do
    lines[height - 1 - #message + i] = text.styled(words, text.BOLD)
  end
  local cursor
  if ui.line then
    lines[height], cursor = line.draw(ui.line, width)
  else
    lines[height] =
      text.styled(text.pad(ui.parameter and EDITING_HINTS or HINTS, width - 1), text.REVERSE)
  end
  for row = 1, height do
    lines[row] = text.clip(lines[row], row == height and width - 1 or width)
  end
  return lines, cursor
end

return layout
