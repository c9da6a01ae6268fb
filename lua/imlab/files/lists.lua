-- Named lists in a text, such as snr = [0, 5, 10], as Python prints them and MATLAB scripts have them.
local native = require "imlab.native"
local arrays = require "imlab.files.arrays"
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local names = require "imlab.files.names"

local lists = {}

local LONGEST_NAME, LONGEST_RANGE = 100, 100000

--- MATLAB's first:last or first:step:last.
---@param item string
---@return number[]?
local function range_of(item)
  local first, step, last = item:match("^([^:]+):([^:]+):?([^:]*)$")
  first, step, last =
    tonumber(first or ""),
    last == "" and 1 or tonumber(step or ""),
    tonumber(last == "" and step or last or "")
  local count = first and step and last and (last - first) / step + 1e-9
  if not (count and count >= 0 and count < LONGEST_RANGE) then return nil end
  local values = {}
  for i = 0, math.floor(count) do
    values[i + 1] = first + i * step
  end
  return values
end

--- A list or a matrix between brackets, or nothing if it holds more than numbers.
---@param body string
---@return Array?
local function array_of(body)
  local rows = {}
  body = body
    :gsub("%.%.%.%s*\n", " ")
    :gsub("[%a_][%w_.]*%(", " ")
    :gsub("[%a_]+=[^,)]*", "")
    :gsub("%s*:%s*", ":")
  for line in body:gmatch("[^];]+") do
    local row = {}
    for item in line:gmatch("[^%s,[()]+") do
      local single = tonumber(item) or cells.is_missing(item) and item ~= "-" and 0 / 0
      local values = single and { single } or range_of(item)
      if not values then return nil end
      table.move(values, 1, #values, #row + 1, row)
    end
    if row[1] and rows[1] and #row ~= #rows[1] then return nil end
    rows[#rows + 1] = row[1] and row or nil
  end
  return rows[1] and arrays.of(rows)
end

--- The words before a list, on its line or on one that ends in : or =.
---@param before string
---@return string?
local function name_in(before)
  before = before:gsub("[%w_.]+%(%s*$", ""):gsub("[=:]%s*$", "")
  local name = cells.trimmed(before:match("[^\n;,{}%]]*$")):gsub("^[\"'](.*)[\"']$", "%1")
  return name:find("%a") and name or nil
end

--- Calls `add` with each named list, and returns the text that is left.
---@param content string
---@param add fun(name: string, values: Array?)
---@return string
local function take_lists(content, add)
  local rest, at = {}, 1
  while true do
    local start = content:find("[", at, true)
    local body = start and content:match("^%b[]", start)
    if not start or not body then break end
    local name = name_in(content:sub(math.max(at, start - LONGEST_NAME), start - 1))
    local values = name and array_of(body)
    if name and values then add(name, values) end
    rest[#rest + 1], at = content:sub(at, start - 1 + (values and 0 or #body)), start + #body
  end
  for name, range in content:gmatch("%f[%w_]([%a_][%w_]*) *= *([%d.+-]+:[%d.:+-]+) *[;\r\n]") do
    local values = range_of(range)
    add(name, values and native.array(values, 1, name))
  end
  return table.concat(rest) .. content:sub(at)
end

--- The lists as variables, if they and no table hold the text's error rates. A name that comes again
--- gets a number.
---@param content string
---@return table<string, Array>?
function lists.read(content)
  if not content:find("[", 1, true) then return nil end
  local found, counts, has_rates = {}, {}, false
  local rest = take_lists(
    ("\n" .. content):gsub("\r\n?", "\n"):gsub("%f[%S][#%%][^\n]*", ""),
    function(name, values)
      counts[name] = (counts[name] or 0) + 1
      found[counts[name] > 1 and name .. " " .. counts[name] or name] = values
      has_rates = has_rates or check.position(names.meaning(name).quantity, names.RATES) ~= nil
    end
  )
  local has_table = rest:find("\n[%s|]*[+-]?[%d.]+[%s,;|]+[+-]?[%d.]")
  return next(found) and (has_rates or not has_table) and found or nil
end

return lists
