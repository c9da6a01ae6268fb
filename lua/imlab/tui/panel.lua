-- The side panel of parameters, and the help on the one that is being edited.
local Link = require "imlab.values.link"
local box = require "imlab.tui.box"
local frames = require "imlab.tui.frames"
local parameters = require "imlab.tui.parameters"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local panel = { WIDTH = 33 }

local HALF = 15

--- Bold where it is not the default, and dim where the scheme has no use for it.
---@param ui Ui
---@param number integer
---@return string
local function cell(ui, number)
  local parameter, link = parameters.LISTED[number], workspace.current.link
  local key, shown = parameter.key .. "=", parameters.shown(parameter.key)
  if number == ui.parameter then
    return text.styled(key .. shown .. box.GLYPHS.spinner, text.REVERSE)
  end
  if not Link.takes(link, parameter.key) then return text.styled(key .. shown, text.DIM) end
  local is_changed = parameter.default and not Link.is_default(link, parameter)
  return is_changed and text.styled(key .. text.coloured(shown, text.YELLOW), text.BOLD)
    or key .. shown
end

--- Rows of one or two parameters under their headings, each with the parameters' numbers.
---@param ui Ui
---@return {line: string, [integer]: integer}[]
local function rows_of(ui)
  local rows = {}
  for number, parameter in ipairs(parameters.LISTED) do
    rows[#rows + 1] = parameter.heading and { line = text.coloured(parameter.heading, text.CYAN) }
    local last, words = rows[#rows], cell(ui, number)
    local is_short = #parameter.key + text.width(parameters.shown(parameter.key)) + 2 <= HALF
      and not (parameter.choices and #parameter.key > 3)
    if is_short and last.has_room then
      last.line, last[2], last.has_room = text.pad(last.line, HALF + 1) .. words, number, false
    else
      rows[#rows + 1] = { number, line = " " .. words, has_room = is_short }
    end
  end
  return rows
end

--- It follows the selected parameter, until the wheel is turned.
---@param ui Ui
---@param page Screenful
---@param area Area
function panel.draw(ui, page, area)
  local rows, room, skipped, lines = rows_of(ui), area.height - 2, ui.scroll.panel, {}
  for i, row in ipairs(rows) do
    local is_selected = ui.parameter and (row[1] == ui.parameter or row[2] == ui.parameter)
    skipped = skipped or is_selected and i - room + 2 or nil
  end
  skipped = math.max(0, math.min(skipped or 0, #rows - room))
  for i = 1, room do
    lines[i] = (rows[skipped + i] or {}).line
  end
  local foot = rows[skipped + room + 1] and "more below"
    or not ui.parameter and "e edits, E folds"
    or nil
  page:put(
    area.column,
    area.row,
    box.around(
      { title = "parameters", foot = foot, is_lit = ui.parameter },
      lines,
      area.width,
      area.height
    )
  )
  local turned = box.wheel(skipped, #rows - room)
  page:listen(area, {
    edits = true,
    click = function(_, column, row)
      local clicked = row > 1 and row < area.height and rows[skipped + row - 1] or {}
      local number = column > HALF + 2 and clicked[2] or clicked[1]
      if number and number == ui.parameter then return parameters.press(ui, "\r") end
      if number then parameters.select(ui, number) end
    end,
    wheel = function(_, direction) ui.scroll.panel = turned(direction) end,
  })
end

--- What the selected parameter means and takes, and the first of the lines that list its choices.
---@param ui Ui
---@param width integer
---@return string[]
---@return integer
function panel.help(ui, width)
  local parameter = parameters.LISTED[ui.parameter]
  local lines, now = text.wrap(parameter.help, width), parameters.shown(parameter.key)
  if not Link.takes(workspace.current.link, parameter.key) then
    text.append(lines, text.wrap("This scheme has no use for it.", width))
  end
  if not parameter.choices then
    local default = parameter.default and (" Default: %s."):format(parameter.default) or ""
    return text.append(lines, text.wrap(("Takes %s.%s"):format(parameter.allowed, default), width)),
      math.huge
  end
  local names, kind = Link.choices(parameter), parameter.kinds[now]
  text.append(lines, kind and text.wrap(now .. ": " .. kind.help, width) or {})
  for i, name in ipairs(names) do
    names[i] = name == now and text.styled(name, text.REVERSE) or text.coloured(name, text.CYAN)
  end
  local first = #lines + 1
  return text.append(lines, text.wrap(names, width, "  ")), first
end

--- A click on a choice takes it.
---@param ui Ui
---@param page Screenful
---@param area Area
function panel.draw_help(ui, page, area)
  local key, lines, first_choice =
    parameters.LISTED[ui.parameter].key, panel.help(ui, area.width - 2)
  page:put(
    area.column,
    area.row,
    box.around({ title = key, is_lit = true }, lines, area.width, area.height)
  )
  page:listen(area, {
    edits = true,
    cost = "change",
    click = function(_, column, row)
      for from, name, after in
        text.unstyled(row > first_choice and lines[row - 1] or ""):gmatch("()(%S+)()")
      do
        if column > from and column <= after then frames.set { [key] = name } end
      end
    end,
  })
end

return panel
