-- The options of users' code: named settings, which its function finds in link.options.
local native = require "imlab.native"
local check = require "imlab.util.check"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"

local options = {}

---@alias Options table<string, number|string|boolean|number[]>

local MOST_OPTIONS, LONGEST_NAME, LONGEST_TEXT, LONGEST_LIST, WIDEST_TITLE = 64, 40, 4096, 4096, 48

---@param name string
---@param given any
---@return number|string|boolean|number[]
local function check_value(name, given)
  if type(given) == "boolean" then return given end
  if type(given) == "string" then return check.text(name, given, LONGEST_TEXT) end
  if native.is_array(given) or check.is_plain(given) and not check.sorted_keys(given)[1] then
    return check.numbers(name, given, LONGEST_LIST)
  end
  if type(given) ~= "number" or given ~= given or math.abs(given) == math.huge then
    check.refuse(name, given, "a finite number, a string, true, false, or a list of numbers")
  end
  return given
end

--- A checked copy, so that later changes to the caller's table change nothing.
---@param given any
---@return Options
function options.check(given)
  if given == nil then return {} end
  if not check.is_plain(given) then check.refuse("options", given, "a table such as {bits = 8}") end
  local checked = {}
  for name, value in pairs(given) do
    if type(name) ~= "string" or not name:find("^%a[%w_]*$") or #name > LONGEST_NAME then
      local allowed = "a letter and then letters, digits and _, up to %d in all, as in {bits = 8}"
      check.refuse("an option's name", name, allowed:format(LONGEST_NAME))
    end
    checked[name] = check_value("options." .. name, value)
  end
  local count = #check.sorted_keys(checked)
  if count > MOST_OPTIONS then
    check.fail("there are %d options; the limit is %d", count, MOST_OPTIONS)
  end
  return checked
end

---@param checked Options
---@return Options
function options.copy(checked)
  local copy = {}
  for name, value in pairs(checked) do
    copy[name] = type(value) == "table" and check.copy(value) or value
  end
  return copy
end

--- As in bits=8,mode="soft". It differs wherever the options do.
---@param checked Options
---@return string
local function source(checked)
  local words = {}
  for i, name in ipairs(check.sorted_keys(checked)) do
    local value = checked[name]
    local shown = serialize.source(value)
    words[i] = name .. "=" .. (type(value) == "table" and shown:gsub(" ", "") or shown)
  end
  return table.concat(words, ",")
end

--- Lua source that makes them again. A float stays one, since integers overflow where it does not.
---@param value any the options, or one of them
---@return string
function options.script(value)
  if type(value) ~= "table" then
    local shown = serialize.source(value)
    return math.type(value) == "float" and shown:find("^-?%d+$") and shown .. ".0" or shown
  end
  local parts = {}
  for i, number in ipairs(value) do
    parts[i] = options.script(number)
  end
  for i, name in ipairs(check.sorted_keys(value)) do
    parts[i] = ("[%q] = %s"):format(name, options.script(value[name]))
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

--- The fingerprint of code with these options.
---@param of_code string
---@param checked Options
---@return string
function options.fingerprint(of_code, checked)
  return next(checked) and native.hash(of_code .. source(checked)) or of_code
end

--- A name with its options, for labels. What is too long to show is told apart by a hash.
---@param name string
---@param checked Options
---@return string
function options.title(name, checked)
  if not next(checked) then return name end
  local shown = text.safe(source(checked))
  if #shown > WIDEST_TITLE then
    local kept = shown:sub(1, utf8.offset(shown, 0, WIDEST_TITLE - 10) - 1)
    shown = ("%s...#%s"):format(kept, native.hash(source(checked)):sub(-6))
  end
  return ("%s(%s)"):format(name, shown)
end

--- As native.plugin takes them: each with its `name`, and its `text` or its `numbers`.
---@param checked Options
---@return table[]
function options.listed(checked)
  local list = {}
  for i, name in ipairs(check.sorted_keys(checked)) do
    local value = checked[name]
    if type(value) == "boolean" then value = value and 1 or 0 end
    list[i] = type(value) == "string" and { name = name, text = value }
      or { name = name, numbers = type(value) == "table" and value or { value } }
  end
  return list
end

return options
