-- Error reports that show the user's code and leave imlab's own out.
local native = require "imlab.native"
local check = require "imlab.util.check"

--- TYPED is the name of a typed command's chunk.
local traceback = { TYPED = "=prompt" }

local MOST_LEVELS = 12

--- The levels of users' code on the stack, innermost first, as "file:line". They end where the script or
--- the command began, since a lab that has opened the prompt has no part in a typed command's error.
---@return string[]
local function user_levels()
  local places = {}
  for level = 2, 200 do
    local info = debug.getinfo(level, "Slnf")
    if not info or #places == MOST_LEVELS or info.func == native.protect then break end
    if info.currentline > 0 and not info.source:find("^=%[imlab%]") then
      local name = info.what == "main" and "the main chunk"
        or info.name and ("'%s'"):format(info.name)
        or "a function"
      places[#places + 1] = {
        where = ("%s:%d:"):format(info.short_src, info.currentline),
        name = name,
        source = info.source,
      }
    end
  end
  return places
end

--- Whether the user's code that is running was typed, and is not a script's.
---@return boolean
function traceback.is_typed()
  local top = user_levels()[1]
  return top == nil or top.source == traceback.TYPED -- a tail call leaves no level
end

--- The path of the script that is running.
---@return string?
function traceback.script_path()
  local top = user_levels()[1]
  return top and top.source:match("^@(.*)")
end

--- A file in the current folder, or else beside the script that names it.
---@param name string
---@return string
function traceback.locate(name)
  local exists = require("imlab.native").exists
  local beside = not name:find("^/")
    and not exists(name)
    and (traceback.script_path() or ""):match("^.*/")
  return beside and exists(beside .. name) and beside .. name or name
end

--- Names that a mistyped global, field or method may have been.
---@param kind string
---@return string[]
local function known_names(kind)
  if kind == "global" then
    return traceback.is_typed() and require("imlab.workbench.scope").names()
      or check.sorted_keys(_G)
  end
  local names = check.copy(require("imlab.values.array").methods)
  local result = require "imlab.values.result"
  for _, source in ipairs {
    require "imlab.im",
    require("imlab.im").lut,
    rawget(_G, "plot") or {},
    math,
    string,
    table,
    result.Result,
    result.Curve,
    result.Point,
  } do
    for _, name in ipairs(type(source) == "table" and check.sorted_keys(source) or {}) do
      names[name] = true
    end
  end
  return check.sorted_keys(names)
end

---@param problem any
---@return string
local function message_of(problem)
  local ok, message = pcall(tostring, problem)
  message = ok and message or "an error that cannot be shown"
  local kind, name = message:match("a nil value %((%a+) '([%w_]+)'%)$")
  if kind == "global" and require("imlab.values.calculator")[name] then
    return ("%s; outside the prompt it is im.math.%s"):format(message, name)
  end
  local suggests = kind == "global" or kind == "field" or kind == "method"
  return message .. (suggests and check.hint(name, known_names(kind)) or "")
end

--- A message handler. The traceback is added when `always`, or when functions are involved.
---@param problem any
---@param always boolean?
---@return string
function traceback.report(problem, always)
  local message, places = message_of(problem), user_levels()
  if message:find("\nstack traceback:") then return message end
  local top = places[1]
  if top and not message:find("^[^\n]-:%d+: ") then message = top.where .. " " .. message end
  if #places > 1 or always and top then
    message = message .. "\nstack traceback:"
    for _, place in ipairs(places) do
      message = ("%s\n  %s in %s"):format(message, place.where, place.name)
    end
  end
  return message
end

return traceback
