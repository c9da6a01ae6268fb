-- What a Lua function depends on: its code, and every value that it captures or reads as a global,
-- however deep. A saved sweep keeps a hash of that, so that it is not resumed with another detector.
local native = require "imlab.native"
local bytecode = require "imlab.own.bytecode"
local check = require "imlab.util.check"
local value = require "imlab.util.value"

local fingerprint = {}

--- Libraries and their functions are known by name, so that a new release does not change a hash.
local KNOWN = { [_G] = "_G" }
for _, name in ipairs {
  "coroutine",
  "debug",
  "io",
  "math",
  "os",
  "package",
  "string",
  "table",
  "utf8",
  "imlab.im",
} do
  local library = package.loaded[name] or {}
  KNOWN[library] = name
  for _, key in ipairs(check.sorted_keys(library)) do
    if type(library[key]) == "function" then KNOWN[library[key]] = name .. "." .. key end
  end
end

--- Each value that was met, as a short text, under a name for the way that leads to it.
---@alias Inventory table<string, string>

---@class Walk
---@field found Inventory
---@field seen table<any, string>
---@field named table<string, any> what a string stands for, if it is the name of a detector
local Walk = {}
Walk.__index = Walk

---@param plain any
---@return string?
local function plain_text(plain)
  if type(plain) == "number" then
    return (math.type(plain) == "float" and "%a" or "%d"):format(plain)
  end
  if type(plain) == "string" then return '"' .. native.hash(plain) end
  if plain == nil or type(plain) == "boolean" then return tostring(plain) end
  return KNOWN[plain]
end

---@param found Inventory
---@return string
function fingerprint.hash(found)
  local sum = 0 -- in which the order does not matter
  for path, text in pairs(found) do
    sum = sum + tonumber(native.hash(native.hash(path .. "=" .. text)), 16)
  end
  return ("%016x"):format(sum)
end

---@param key any
---@return string
function Walk:name_of(key)
  if plain_text(key) then return plain_text(key) end
  local apart = setmetatable(
    { found = {}, seen = setmetatable({}, { __index = self.seen }), named = self.named },
    Walk
  )
  apart:visit(key, "")
  return fingerprint.hash(apart.found)
end

---@param t table
---@param path string
function Walk:visit_table(t, path)
  local members = {}
  for key, member in next, t do
    members[self:name_of(key)] = member
  end
  if type(getmetatable(t)) ~= "string" then members.meta = debug.getmetatable(t) end
  for _, name in ipairs(check.sorted_keys(members)) do
    self:visit(members[name], path .. name)
  end
end

---@param lua_function function
---@param path string
---@return string
function Walk:visit_function(lua_function, path)
  local environments, globals = {}, {}
  for i = 1, debug.getinfo(lua_function, "u").nups do
    local name, captured = debug.getupvalue(lua_function, i)
    if (name == "_ENV" or captured == _G) and type(captured) == "table" then
      environments[i - 1], globals = true, captured
    else
      self:visit(captured, path .. i)
    end
  end
  local code = bytecode.read(lua_function, environments)
  for _, name in ipairs(check.sorted_keys(code.globals)) do
    self:visit(globals[name], path .. "." .. name)
  end
  for _, text in ipairs(code.texts) do
    if self.named[text] then self:visit(text, path .. '"' .. text) end
  end
  return native.hash(table.concat(code.parts))
end

--- Visits what is inside a table, a function or an array, and returns a text for the thing itself.
---@param thing any
---@param inside string the path that its members start from
---@return string
function Walk:open(thing, inside)
  if native.is_array(thing) then return table.concat(thing.shape, "x") .. native.hash(thing) end
  if type(thing) == "table" then
    self:visit_table(value.identity(thing) or thing, inside)
  elseif type(thing) == "function" then
    local source = debug.getinfo(thing, "S").source
    if source ~= "=[C]" and not source:find("^=%[imlab%]") then
      return self:visit_function(thing, inside)
    end
  end
  return type(thing)
end

---@param thing any
---@param path string
function Walk:visit(thing, path)
  self.found[path] = plain_text(thing) or self.seen[thing]
  if not self.found[path] then
    self.seen[thing] = native.hash(path)
    self.found[path] = self:open(thing, self.seen[thing])
  elseif type(thing) == "string" and self.named[thing] then
    self:visit(self.named[thing], path .. "!")
  end
end

---@param code function
---@param named table<string, any>
---@return Inventory
function fingerprint.inventory(code, named)
  local _ <close> = native.plain_locale()
  local walk = setmetatable({ found = {}, seen = {}, named = named }, Walk)
  walk:visit(code, "")
  return walk.found
end

--- What differs between two inventories: for each path its two texts, with false for none.
---@alias Drift table<string, {from: string|false, to: string|false}>

---@param before Inventory
---@param after Inventory
---@return Drift
function fingerprint.drift(before, after)
  local drift = {}
  for _, side in ipairs { before, after } do
    for path in pairs(side) do
      if before[path] ~= after[path] then
        drift[path] = { from = before[path] or false, to = after[path] or false }
      end
    end
  end
  return drift
end

--- Takes a drift back, wherever nothing has changed since.
---@param found Inventory
---@param drift Drift
---@return Inventory
function fingerprint.undo(found, drift)
  for path, change in pairs(drift) do
    if (found[path] or false) == change.to then found[path] = change.from or nil end
  end
  return found
end

return fingerprint
