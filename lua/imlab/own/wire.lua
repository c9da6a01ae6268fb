-- The messages between imlab and the programs in hosts/, which run users' code.
--
-- A message is a list of fields, and then an empty line. A field is a line of words, such as
-- "y complex 128 4 2", with its name and its kind:
--   whole, number, flag   the value is the third word
--   text                  its number of bytes, which follow the line
--   real, complex         an array's sizes; its doubles follow the line, last index fastest
-- The first request has `load`, a path, with the `entry` to find there and its `arguments`. Later ones
-- have that function's arguments, and a link's `slot`, with "link.tx", "link.options.bits" and the
-- rest when that slot gets a new link.
-- An answer has `error`, or "answer.x" and the rest. It also has `files`: those of the
-- user's that the code depends on, one on each line. Python adds `other_files`: any more that it may
-- have read since its last answer. Before it answers, a child may send `draw`, "normal" or "uniform",
-- with a `count`. It then gets so many `values`.
local native = require "imlab.native"
local check = require "imlab.util.check"

local wire = {}

local MOST_AXES = 4

--- The parts of a request, as a child takes them.
---@param fields table<string, string|number|boolean|Array>
---@return (string|Array)[]
function wire.encode(fields)
  local parts = {}
  for _, name in ipairs(check.sorted_keys(fields)) do
    local value = fields[name]
    local line, data
    if native.is_array(value) then
      local kind = native.is_real(value) and "real " or "complex "
      line, data = kind .. table.concat(value.shape, " "), value
    elseif type(value) == "string" then
      line, data = "text " .. #value, value
    elseif type(value) == "boolean" then
      line = value and "flag 1" or "flag 0"
    elseif math.type(value) == "integer" then
      line = "whole " .. value
    else
      line = "number " .. ("%.17g"):format(value):gsub(",", ".")
    end
    parts[#parts + 1] = name .. " " .. line .. "\n"
    parts[#parts + 1] = data
  end
  parts[#parts + 1] = "\n"
  return parts
end

--- An answer's text and arrays by name. A single number is an array of one.
---@param message string
---@return table<string, string|Array>
function wire.decode(message)
  local fields, at = {}, 1
  while message:sub(at, at) ~= "\n" do
    local name, kind, words, start = message:match("^([^ \n]+) (%a+)([%d ]*)\n()", at)
    if not name then check.fail("its process sent something that is no answer") end
    local sizes = {}
    for size in words:gmatch("%d+") do
      sizes[#sizes + 1] = math.tointeger(size)
    end
    if kind == "text" then
      fields[name], at = message:sub(start, start + sizes[1] - 1), start + sizes[1]
    elseif #sizes > MOST_AXES then
      check.fail(
        "the answer's %s has %d axes; the limit is %d",
        name:match("[^.]*$"),
        #sizes,
        MOST_AXES
      )
    else
      sizes[1] = sizes[1] or 1
      fields[name], at = native.unpack_array(message, start, kind == "real", table.unpack(sizes))
    end
  end
  return fields
end

return wire
