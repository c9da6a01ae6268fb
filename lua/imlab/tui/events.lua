-- Who answers an event: the open line, the parameters, a region of the screen, or the list of keys.
local actions = require "imlab.tui.actions"
local check = require "imlab.util.check"
local line = require "imlab.tui.line"
local parameters = require "imlab.tui.parameters"

local events = {}

---@param ui Ui
---@param event Event
---@return string
---@return function
local function mouse(ui, event)
  local region = ui.page and ui.page:region_at(event)
  if not region then
    return "look", function() end
  end
  if event.wheel then
    return "look", function() region.wheel(ui, event.wheel) end
  end
  return region.cost or "look",
    function()
      if ui.line then line.cancel(ui) end
      if not region.edits then parameters.select(ui, nil) end
      region.click(ui, event.column - region.column + 1, event.row - region.row + 1)
    end
end

--- Text that is pasted while no line is open is Lua, and never a series of keys.
---@param ui Ui
---@param event Event
---@return string
---@return function
local function paste(ui, event)
  return event.paste:find("[\r\n]") and "work" or "look",
    function()
      if not ui.line then actions.lua_line(ui) end
      line.paste(ui, event.paste)
    end
end

--- The cost of an event, the function that answers it, and whether it is there to stop work.
---@param ui Ui
---@param event Event
---@return string
---@return function
---@return boolean?
function events.resolve(ui, event)
  if type(event) == "table" then return (event.paste and paste or mouse)(ui, event) end
  if ui.line then
    return line.cost(ui, event), function() line.feed(ui, event) end
  end
  if ui.parameter then
    return parameters.cost(event), function() parameters.press(ui, event) end
  end
  local key = ui.view == "help" and (event == "q" or event == "\27") and "?" or event
  for _, listed in ipairs(actions.list) do
    if check.position(key, listed.keys) then
      local ends_work = key == "q"
        or key:lower() == "s" and ui.work ~= nil and ui.work.kind == "sweeping"
      return listed.cost, function() listed.run(ui, key) end, ends_work
    end
  end
  return "look",
    function() ui.message = key ~= "\27" and "that key does nothing; ? lists the keys" or nil end
end

return events
