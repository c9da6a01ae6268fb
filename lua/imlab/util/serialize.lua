-- Values as text: Lua source that makes them again, and tables for people to read.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local serialize = {}

local DEEPEST, MOST_ITEMS = 4, 100

--- Lua source has a decimal point, whatever the locale.
---@param shown string
---@return string
local function with_point(shown) return (shown:gsub(",", ".")) end

--- The shortest text that reads back as the same number.
---@param x number
---@return string
function serialize.number(x)
  if math.type(x) == "integer" then return tostring(x) end
  for digits = 15, 17 do
    local shown = ("%." .. digits .. "g"):format(x)
    if tonumber(shown) == x or digits == 17 then return with_point(shown) end
  end
end

---@param s string
---@return string
local function quoted(s) return (("%q"):format(s):gsub("\\\n", "\\n")) end

---@param key any
---@return string
local function key_prefix(key)
  if type(key) == "string" and key:find("^[%a_][%w_]*$") and load("local " .. key) then
    return key .. " = "
  end
  return ("[%s] = "):format(type(key) == "string" and text.safe(quoted(key)) or tostring(key))
end

--- Source for numbers, strings, booleans, arrays, and tables of them.
---@param value any
---@return string
function serialize.source(value)
  if native.is_array(value) then value = value:table() end
  if type(value) == "number" then return serialize.number(value) end
  if type(value) ~= "table" then
    return type(value) == "string" and quoted(value) or tostring(value)
  end
  local parts = {}
  for i, item in ipairs(value) do
    parts[i] = serialize.source(item)
  end
  for _, key in ipairs(check.sorted_keys(value)) do
    parts[#parts + 1] = key_prefix(key) .. serialize.source(value[key])
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

--- A table's keys: its list, then its names in order, then the rest.
---@param t table
---@return any[]
local function ordered_keys(t)
  local keys = {}
  for i = 1, rawlen(t) do
    keys[i] = i
  end
  text.append(keys, check.sorted_keys(t))
  for key in next, t do
    local listed = math.type(key) == "integer" and key >= 1 and key <= rawlen(t)
    if type(key) ~= "string" and not listed then keys[#keys + 1] = key end
  end
  return keys
end

---@param value any
---@param depth integer
---@param open table<table, boolean>
---@return string
local function readable(value, depth, open)
  if type(value) == "string" then return text.safe(quoted(value)) end
  local meta = debug.getmetatable(value)
  if type(value) ~= "table" or meta and meta.__tostring then
    return math.type(value) == "float" and with_point(("%.6g"):format(value)) or tostring(value)
  end
  if open[value] or depth > DEEPEST then return "{...}" end
  open[value] = true
  local keys, parts = ordered_keys(value), {}
  for i = 1, math.min(#keys, MOST_ITEMS) do
    parts[i] = (keys[i] == i and "" or key_prefix(keys[i]))
      .. readable(rawget(value, keys[i]), depth + 1, open)
  end
  open[value] = nil
  if #keys > MOST_ITEMS then parts[#parts + 1] = ("... %d more"):format(#keys - MOST_ITEMS) end
  local line = "{" .. table.concat(parts, ", ") .. "}"
  if #line <= 78 - 2 * depth and not line:find("\n") then return line end
  for i = 1, #parts do
    parts[i] = parts[i] .. ","
  end
  if #keys == rawlen(value) and not line:find("\n") then
    parts = text.wrap(parts, 76 - 2 * depth)
  end
  return "{\n  " .. table.concat(parts, "\n"):gsub("\n", "\n  ") .. "\n}"
end

--- A real vector in full, where its own short form would leave values out or round them.
---@param vector Array
---@return string
local function whole_vector(vector)
  local cells = {}
  for i, x in ipairs(vector) do
    cells[i] = with_point(text.number(x, 5))
  end
  return "[" .. table.concat(text.wrap(cells, 76, "  "), "\n ") .. "]"
end

--- What the prompt prints for a value.
---@param value any
---@return string
function serialize.pretty(value)
  if type(value) == "table" then return readable(value, 0, {}) end
  local is_vector = native.is_array(value) and #value.shape == 1
  if is_vector and #value <= MOST_ITEMS and type(value[1]) == "number" then
    return whole_vector(value)
  end
  return type(value) == "string" and text.safe(value, true) or tostring(value)
end

return serialize
