-- The messages between imlab and Python or Octave, whichever has started the other.
--
-- A message is a list of fields, and then an empty line. A field is a line of words, such as
-- "y complex 128 4 2", with its name and its kind:
--   whole, number, flag   the value is the third word
--   text                  its number of bytes, which follow the line
--   real, complex         an array's sizes; its doubles follow the line, last index fastest
-- The package `imlab` of Python also has these. Its requests are in python/requests.lua.
--   none                  nil
--   pair                  a complex number's two parts
--   list                  its length; so many fields follow, with the name "-"
--   table                 its number of keys; each follows as such a field, and then its value
--   packed                NumPy's name of a type, and then as for an array
--   value                 the number and the class of a value that stays in imlab
--   function              the number of a function that stays in Python
--
-- The first request to a program in hosts/ has `load`, a path, with the `entry` to find there and its
-- `arguments`. Later ones have that function's arguments, and a link's `slot`, with "link.tx",
-- "link.options.bits" and the rest when that slot gets a new link.
-- An answer has `error`, or "answer.x" and the rest. It also has `files`: those of the
-- user's that the code depends on, one on each line. Python adds `other_files`: any more that it may
-- have read since its last answer. Before it answers, a child may send `draw`, "normal" or "uniform",
-- with a `count`. It then gets so many `values`.
local native = require "imlab.native"
local check = require "imlab.util.check"

local wire = {}

local MOST_AXES = 4
local NOT_FINITE = { nan = 0 / 0, inf = math.huge, ["-inf"] = -math.huge }

local Packed = {}

--- An array that is sent as these bytes.
---@param element string its type, as NumPy calls it
---@param sizes integer[]
---@param pieces string[]
---@return table
function wire.packed(element, sizes, pieces)
  local words = ("packed %s %s"):format(element, table.concat(sizes, " "))
  return setmetatable({ words = words, pieces = pieces }, Packed)
end

--- A table's kind and size, and the values that follow them.
---@param given table
---@return string
---@return any[]
local function contents_of(given)
  local flat = {}
  for key, item in next, given do
    flat[#flat + 1] = key
    flat[#flat + 1] = item
  end
  if #flat == 2 * #given then return "list " .. #given, given end
  return "table " .. #flat // 2, flat
end

---@param parts (string|Array)[]
---@param name string
---@param value any
---@param refer (fun(value: any): string)? the words for a value that stays here
local function add_field(parts, name, value, refer)
  local words
  local data, inner = {}, {}
  if native.is_array(value) then
    words, data = (native.is_real(value) and "real " or "complex ") .. table.concat(value.shape, " "), { value }
  elseif type(value) == "string" then
    words, data = "text " .. #value, { value }
  elseif type(value) == "boolean" then
    words = value and "flag 1" or "flag 0"
  elseif math.type(value) == "integer" then
    words = "whole " .. value
  elseif type(value) == "number" then
    words = "number " .. ("%.17g"):format(value):gsub(",", ".")
  elseif check.is_plain(value) then
    words, inner = contents_of(value)
  elseif getmetatable(value) == Packed then
    words, data = value.words, value.pieces
  else
    words = assert(refer)(value)
  end
  parts[#parts + 1] = name .. " " .. words .. "\n"
  table.move(data, 1, #data, #parts + 1, parts)
  for _, item in ipairs(inner) do
    add_field(parts, "-", item, refer)
  end
end

--- The parts of a message, as native code sends them.
---@param fields table<string, any>
---@param refer (fun(value: any): string)?
---@return (string|Array)[]
function wire.encode(fields, refer)
  local parts = {}
  for _, name in ipairs(check.sorted_keys(fields)) do
    add_field(parts, name, fields[name], refer)
  end
  parts[#parts + 1] = "\n"
  return parts
end

---@class WireReader
---@field message string
---@field at integer
---@field resolve (fun(kind: string, number: integer): any)? for a value or a function

---@param word string
---@return number
local function number_of(word) return NOT_FINITE[word] or assert(tonumber(word)) end

--- A single number is an array of one.
---@param reader WireReader
---@param name string
---@param is_real boolean
---@param sizes integer[]
---@return Array
local function read_array(reader, name, is_real, sizes)
  if #sizes > MOST_AXES then
    local what = name == "-" and "an array" or "the answer's " .. name:match("[^.]*$")
    check.fail("%s has %d axes; the limit is %d", what, #sizes, MOST_AXES)
  end
  sizes[1] = sizes[1] or 1
  local array, after = native.unpack_array(reader.message, reader.at, is_real, table.unpack(sizes))
  reader.at = after
  return array
end

---@param reader WireReader
---@return any value
---@return string name
local function read_field(reader)
  local name, kind, words, start = reader.message:match("^([^ \n]+) (%a+)([^\n]*)\n()", reader.at)
  local numbers = {}
  for word in (words or ""):gmatch("%S+") do
    numbers[#numbers + 1] = number_of(word)
  end
  reader.at = start
  if kind == "text" then
    reader.at = start + numbers[1]
    return reader.message:sub(start, reader.at - 1), name
  end
  if kind == "real" or kind == "complex" then return read_array(reader, name, kind == "real", numbers), name end
  if not (kind and reader.resolve) then check.fail("its process sent something that is no answer") end
  if kind == "value" or kind == "function" then return reader.resolve(kind, numbers[1]), name end
  if kind == "pair" then return native.array(numbers, 0, "a complex number"), name end
  if kind == "flag" then return numbers[1] == 1, name end
  if kind ~= "list" and kind ~= "table" then return numbers[1], name end
  local made = {}
  for i = 1, numbers[1] do
    local key = kind == "list" and i or read_field(reader)
    made[key] = read_field(reader)
  end
  return made, name
end

--- A message's fields by name.
---@param message string
---@param resolve (fun(kind: string, number: integer): any)? without it, only text and arrays may come
---@return table<string, any>
function wire.decode(message, resolve)
  local fields, reader = {}, { message = message, at = 1, resolve = resolve }
  while message:sub(reader.at, reader.at) ~= "\n" do
    local value, name = read_field(reader)
    fields[name] = value
  end
  return fields
end

return wire
