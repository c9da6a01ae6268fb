-- Checks of users' arguments. Every message names the parameter, its value and what is allowed.
local native = require "imlab.native"

local check = {}

--- Raises an error without a position. The program adds the script's own line.
---@param message string
---@param ... any
function check.fail(message, ...) error(message:format(...), 0) end

---@param value any
---@return string
function check.describe(value)
  if type(value) == "string" then
    return '"' .. (#value > 60 and value:sub(1, 57) .. "..." or value) .. '"'
  elseif type(value) == "table" or type(value) == "userdata" then
    local kind = getmetatable(value)
    kind = type(kind) == "string" and kind or type(value)
    return (kind:find("^[aeiou]") and "an " or "a ") .. kind
  end
  return type(value) == "function" and "a function" or tostring(value)
end

---@param name string
---@param value any
---@param allowed string
function check.refuse(name, value, allowed)
  if value == nil then check.fail("%s is missing; use %s", name, allowed) end
  check.fail("%s = %s is not allowed; use %s", name, check.describe(value), allowed)
end

--- ' (did you mean "..."?)', or nothing.
---@param typed any
---@param names string[]
---@return string
function check.hint(typed, names)
  local nearest = type(typed) == "string" and native.nearest(typed, names)
  return nearest and nearest ~= typed and (' (did you mean "%s"?)'):format(nearest) or ""
end

---@param t table
---@return string[]
function check.sorted_keys(t)
  local keys = {}
  for key in next, t do
    if type(key) == "string" then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

---@param t table
---@return table
function check.copy(t)
  local copy = {}
  for key, value in next, t do
    copy[key] = value
  end
  return copy
end

---@param value any
---@param list any[]
---@return integer?
function check.position(value, list)
  for i, item in ipairs(list) do
    if item == value then return i end
  end
end

---@param value any
---@return boolean
function check.is_plain(value) return type(value) == "table" and getmetatable(value) == nil end

--- A table of options, or nil, with only these keys. With `listed` it may hold a list too.
---@param what string
---@param options any
---@param keys string[]
---@param listed boolean?
---@return table
function check.options(what, options, keys, listed)
  if options == nil then return {} end
  if not check.is_plain(options) then
    check.fail(
      "%s takes a table such as {%s = ...}, not %s",
      what,
      keys[1],
      check.describe(options)
    )
  end
  for key in pairs(options) do
    local in_list = listed and math.type(key) == "integer" and key >= 1 and key <= #options
    if not in_list and not check.position(key, keys) then
      check.fail(
        "%s has no option %s%s; it has %s",
        what,
        check.describe(key),
        check.hint(key, keys),
        table.concat(keys, ", ")
      )
    end
  end
  return options
end

---@param name string
---@param value any
---@param least number
---@param most number
---@return number
function check.number(name, value, least, most)
  if type(value) ~= "number" or value ~= value or value < least or value > most then
    check.refuse(name, value, ("a number from %g to %g"):format(least, most))
  end
  return value
end

---@param name string
---@param value any
---@param least integer
---@param most integer
---@return integer
function check.integer(name, value, least, most)
  local whole = type(value) == "number" and math.tointeger(value)
  if not whole or whole < least or whole > most then
    check.refuse(name, value, ("a whole number from %d to %.10g"):format(least, most))
  end
  return whole
end

---@param name string
---@param value any
---@param choices string[]
---@return string
function check.choice(name, value, choices)
  if not check.position(value, choices) then
    check.refuse(
      name,
      value,
      ('one of "%s"%s'):format(table.concat(choices, '", "'), check.hint(value, choices))
    )
  end
  return value
end

---@param name string
---@param value any
---@param most integer?
---@return string
function check.text(name, value, most)
  most = most or 4096
  if type(value) ~= "string" or #value > most or value:find("%z") or not utf8.len(value) then
    check.refuse(name, value, ("a UTF-8 string of up to %d bytes"):format(most))
  end
  return value
end

---@param name string
---@param value any
---@return boolean
function check.flag(name, value)
  if value ~= nil and type(value) ~= "boolean" then check.refuse(name, value, "true or false") end
  return value == true
end

--- A file name's extension, in lower case, which must be one of these.
---@param path any
---@param known string[]
---@return string
function check.extension(path, known)
  local extension = type(path) == "string" and (path:match("%.([%w-]+)$") or ""):lower()
  if not check.position(extension, known) then
    check.refuse("file", path, "a name that ends in ." .. table.concat(known, ", ."))
  end
  return extension
end

--- A list or a vector of finite real numbers, as a fresh list.
---@param name string
---@param value any
---@param most integer
---@return number[]
function check.numbers(name, value, most)
  local is_vector = native.is_array(value) and #value.shape == 1
  if not (is_vector or check.is_plain(value)) or #value == 0 then
    check.refuse(name, value, "a list of one or more numbers")
  elseif #value > most then
    check.fail("%s has %d values; the limit is %d", name, #value, most)
  end
  local list = {}
  for i = 1, #value do
    list[i] = check.number(("%s[%d]"):format(name, i), value[i], -1e300, 1e300)
  end
  return list
end

---@param value any
---@param name string?
---@return number
function check.snr(value, name)
  check.number(name or "snr", value, native.min_snr, native.max_snr)
  return math.tointeger(value) or value
end

---@param value any
---@param axis Axis?
---@return number[]
function check.snr_list(value, axis)
  axis = axis or "snr"
  if type(value) == "number" then return { check.snr(value, axis) } end
  if value == nil then
    check.refuse(axis, value, "a number or a list, such as im.range(0, 30, 5)")
  end
  local list, seen = check.numbers(axis, value, native.max_points), {}
  for i, snr in ipairs(list) do
    if seen[snr] then check.fail("%s lists %g twice; each point must differ", axis, snr) end
    seen[snr], list[i] = true, check.snr(snr, ("%s[%d]"):format(axis, i))
  end
  return list
end

---@alias Axis "snr"|"esn0"

--- Which of the two the options give.
---@param options table
---@return Axis
function check.axis(options)
  if options.snr ~= nil and options.esn0 ~= nil then
    check.fail("snr and esn0 both set the noise; give one of them")
  end
  return options.esn0 ~= nil and "esn0" or "snr"
end

--- The options of a function(..., snr, options), with snr among them. They may also take its place.
---@param what string
---@param snr any
---@param options any
---@param keys string[]
---@return table
function check.options_with_snr(what, snr, options, keys)
  if check.is_plain(snr) and snr.esn0 ~= nil then
    local given = check.copy(check.options(what, options, keys))
    for key, option in pairs(check.options(what, snr, keys)) do
      given[key] = option
    end
    return given
  end
  options = check.copy(check.options(what, options, keys))
  options.snr = snr
  return options
end

---@param value any
---@return integer
function check.seed(value)
  return value == nil and 1 or check.integer("seed", value, 0, math.maxinteger)
end

--- A frame's number.
---@param value any
---@return integer
function check.index(value) return check.integer("index", value, 1, 1 << 53) end

--- Calls a function, and puts words before any error that it raises.
---@param context string
---@param action function
---@param ... any
---@return any
function check.within(context, action, ...)
  local ok, result = pcall(action, ...)
  if not ok then check.fail("%s: %s", context, result) end
  return result
end

return check
