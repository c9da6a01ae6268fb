-- Values with private state, whose fields are checked: links, frames, tables and the like.
local check = require "imlab.util.check"

local value = {}

--- The classes that have been loaded, by name.
---@type table<string, Class>
value.classes = {}

local classes = setmetatable({}, { __mode = "k" })

---@class Class
---@field methods table<string, function>
---@field fields table<string, fun(state: table): any>
---@field show fun(state: table): string
---@field item fun(state: table, index: any): any? reads other keys than names
---@field assign fun(state: table, key: any, new: any)?
---@field identity fun(state: table): table? the part of the state that makes it what it is
---@field meta table the metatable
---@field new fun(state: table): table
---@field is fun(object: any): boolean
---@field state fun(object: any, name: string?): table

--- The names that can follow a dot, or with `methods` a colon.
---@param object any
---@param methods boolean?
---@return string[]?
function value.names(object, methods)
  local class = classes[object]
  return class and check.sorted_keys(methods and class.methods or class.fields)
end

--- What tells a value from others of its class, or nothing for a table of no class.
---@param object table
---@return table?
function value.identity(object)
  local class = classes[object]
  return class and (class.identity and class.identity(class.state(object)) or class.state(object))
end

---@param class Class
---@param name string
---@param states table<table, table>
---@return table
local function make_metatable(class, name, states)
  local meta = { __metatable = name, __name = name }
  ---@param object table
  ---@param key any
  ---@return any
  function meta.__index(object, key)
    if class.fields[key] then return class.fields[key](states[object]) end
    if class.methods[key] then return class.methods[key] end
    if class.item and type(key) ~= "string" then return class.item(states[object], key) end
    local names = value.names(object)
    table.move(value.names(object, true), 1, #value.names(object, true), #names + 1, names)
    check.fail("a %s has no field %s%s", name, check.describe(key), check.hint(key, names))
  end
  ---@param object table
  ---@param key any
  ---@param new any
  function meta.__newindex(object, key, new)
    if not class.assign then check.fail("a %s cannot be changed; make a new one", name) end
    class.assign(states[object], key, new)
  end
  ---@param object table
  ---@return string
  function meta.__tostring(object) return class.show(states[object]) end
  return meta
end

---@param name string
---@return Class
function value.class(name)
  local states = setmetatable({}, { __mode = "k" })
  local class = { methods = {}, fields = {} }
  class.meta, value.classes[name] = make_metatable(class, name, states), class
  ---@param state table
  ---@return table
  function class.new(state)
    local object = setmetatable({}, class.meta)
    states[object], classes[object] = state, class
    return object
  end
  ---@param object any
  ---@return boolean
  function class.is(object) return states[object] ~= nil end
  ---@param object any
  ---@param parameter string?
  ---@return table
  function class.state(object, parameter)
    if states[object] then return states[object] end
    if parameter then check.refuse(parameter, object, "a " .. name) end
    check.fail("expected a %s, not %s; call its methods with a colon", name, check.describe(object))
  end
  return class
end

--- Makes these keys of the state readable as fields.
---@param class Class
---@param keys string[]
function value.expose(class, keys)
  for _, key in ipairs(keys) do
    class.fields[key] = function(state) return state[key] end
  end
end

--- A table of functions that can be called itself, as im.lut can.
---@param members table
---@param call function
---@return table
function value.callable(members, call)
  return setmetatable(members, { __call = function(_, ...) return call(...) end })
end

return value
