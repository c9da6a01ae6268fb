-- Python counts from 0, and imlab from 1. Besides subscripts, that concerns every number which names a
-- place in a list or an array: an antenna, a subblock, a row of a table, a subcarrier in such a row.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local places = {}

--- Parameters, options and fields of these names are places, in any function or value.
local NAMES = { antenna = true, subblock = true, i = true }

--- And these are in one function only.
local ALSO_IN = {
  ["frame:plot"] = { rx = true },
  ["lut:swap"] = { a = true, b = true },
}

--- A number, or each one in lists or in an array, with `step` added. Anything else is left as it is.
---@param given any
---@param step integer
---@return any
function places.shifted(given, step)
  if type(given) == "number" or native.is_array(given) then return given + step end
  if not check.is_plain(given) then return given end
  local list = check.copy(given)
  for i, item in ipairs(given) do
    list[i] = places.shifted(item, step)
  end
  return list
end

--- The rows of a look-up table as imlab counts them. A table in which no subcarrier is 0 has most likely
--- been copied from the paper or from a printout, and is taken as im.lut.load takes such a file.
---@param rows any
---@param n any
---@return any
function places.rows(rows, n)
  local is_numbers, all = pcall(native.parts, rows)
  if not is_numbers or type(rows) == "number" or not all[1] then return places.shifted(rows, 1) end
  local least, largest = math.huge, -math.huge
  for _, subcarrier in ipairs(all) do
    least, largest = math.min(least, subcarrier), math.max(largest, subcarrier)
  end
  if least < 1 or type(n) == "number" and largest < n then return places.shifted(rows, 1) end
  text.warn(
    "no row of the look-up table has the subcarrier 0, so they are taken as the paper counts them, "
      .. "from 1; if they count from 0, give n"
  )
  return rows
end

--- Changes arguments, by name, from Python's counting to imlab's.
---@param name string of the function
---@param given table<string, any>
---@return table<number, true> the places that have changed, as they are now
function places.to_imlab(name, given)
  local changed = {}
  for key, place in pairs(given) do
    if type(place) == "number" and (NAMES[key] or (ALSO_IN[name] or {})[key]) then
      given[key], changed[place + 1] = place + 1, true
    end
  end
  if check.is_plain(given.index_bits) then given.index_bits = places.shifted(given.index_bits, 1) end
  if check.is_plain(given.lut) or native.is_array(given.lut) then given.lut = places.rows(given.lut, given.n) end
  local varied = check.is_plain(given.vary) and check.is_plain(given.vary.lut) and given.vary.lut
  for i, rows in ipairs(varied or {}) do
    varied[i] = check.is_plain(rows) and places.rows(rows) or rows
  end
  return changed
end

--- A refusal of one of these places, in Python's counting.
---@param message string
---@param changed table<number, true>
---@return string
function places.refusal(message, changed)
  local name, given, most = message:match("^(.-) = (%S+) is not allowed; use a whole number from 1 to (%d+)$")
  if not (name and changed[tonumber(given)]) then return message end
  return ("%s = %s is not allowed; use a whole number from 0 to %d"):format(name, given - 1, most - 1)
end

--- What a function or a field of this name gives, in Python's counting.
---@param owner any the value that has it
---@param name string
---@param found any
---@return any
function places.to_python(owner, name, found)
  local class = getmetatable(owner)
  if NAMES[name] or name == "best_pattern" or class == "codebook" and name == "index_bits" then
    return places.shifted(found, -1)
  end
  for _, mistake in ipairs(name == "mistakes" and found or {}) do
    mistake.antenna, mistake.subblock = mistake.antenna - 1, mistake.subblock - 1
  end
  local link = name == "detect" and owner or name == "inspect" and owner.link
  if link and not Link.own_detector(link) then found.order = places.shifted(found.order, -1) end
  return found
end

return places
