-- A constellation's points from a file: an array, or a table with I and Q.
local native = require "imlab.native"
local arrays = require "imlab.files.arrays"
local check = require "imlab.util.check"
local files = require "imlab.files"
local names = require "imlab.files.names"

local points = {}

local PARTS = {
  i = 1,
  re = 1,
  real = 1,
  x = 1,
  inphase = 1,
  q = 2,
  im = 2,
  imag = 2,
  y = 2,
  imaginary = 2,
  quadrature = 2,
}
local LABELS = { "label", "labels", "bits", "index", "symbol", "binary" }

--- The numbers of a text that writes them as 1+2j or 1-2i, if it does.
---@param content string
---@return number[][]?
local function complex_literals(content)
  content = content:gsub("[#%%][^\n]*", ""):gsub("(%d%.?) *([+-]) +([%d.])", "%1%2%3")
  if not content:find("[%d.][ij]%f[%W]") then return nil end
  local list = {}
  for item in content:gmatch('[^%s,;()"%[%]]+') do
    local real, imaginary = item:match("^(.*[%d.])([+-].*)[ij]$")
    if not (tonumber(real or "") and tonumber(imaginary or "")) then
      real, imaginary = item:match("^(.*[%d.])([+-][%d.]+[eE][+-]%d+)[ij]$")
    end
    local alone = tonumber(item:match("^(.*)[ij]$") or "")
    local point = real and { tonumber(real), tonumber(imaginary) }
      or { alone and 0 or tonumber(item), alone or 0 }
    if not (point[1] and point[2]) and (list[1] or item:find("^[%d.+-]")) then
      check.fail("%s is no complex number", check.describe(item))
    end
    list[#list + 1] = point[1] and point[2] and point or nil
  end
  return list
end

--- The columns of I, Q and the labels, by their names or else by their order.
---@param sheet Sheet
---@return {[1]: integer, [2]: integer?, label: integer?}
local function find_columns(sheet)
  local found = {}
  for column, name in ipairs(sheet.header or {}) do
    local word = names.spaced(name):gsub(" ", ""):gsub("part$", "")
    local role = PARTS[word] or (check.position(word, LABELS) or name == "") and "label"
    if role and not found[role] then found[role] = column end
  end
  if found[1] and found[2] then return found end
  if sheet.width > 3 or sheet.header and sheet.width > 1 then
    check.fail("its columns are not named I and Q, and are not just those two, behind any labels")
  end
  return sheet.width == 3 and { 2, 3, label = 1 } or { 1, sheet.width == 2 and 2 or nil }
end

--- Where each row belongs, by a column of labels: bits, or numbers from 0 or from 1.
---@param sheet Sheet
---@param column integer
---@return integer[]
local function places_of(sheet, column)
  for _, reading in ipairs { { 2, 1 }, { 10, 1 }, { 10, 0 } } do
    local places, taken = {}, {}
    for i, row in ipairs(sheet.rows) do
      local label = tonumber(((row[column] or ""):gsub("^'", "")), reading[1])
      local place = label and label + reading[2]
      if not place or place < 1 or place > #sheet.rows or taken[place] then break end
      places[i], taken[place] = place, true
    end
    if #places == #sheet.rows then return places end
  end
  local refusal = "%s does not give each label once, as bits or as a number"
  error(refusal:format(sheet:describe(column)), 0)
end

---@param sheets Sheet[]
---@param _ table
---@param notes Notes
---@return number[][]
local function from_sheets(sheets, _, notes)
  local sheet, list = sheets[1], {}
  if sheets[2] then
    check.fail("line %d starts a second table; keep one in a file", sheets[2].rows[1].line)
  end
  if #sheet.rows <= 2 and sheet.width > 3 and not sheet.header then sheet = sheet:transposed() end
  local found = find_columns(sheet)
  local places = found.label and places_of(sheet, found.label)
  for i, row in ipairs(sheet.rows) do
    list[places and places[i] or i] =
      { (sheet:number(row, found[1])), found[2] and sheet:number(row, found[2]) or 0 }
  end
  notes:skipped_lines(sheet)
  return list
end

--- A vector, or real values with an axis of two for I and Q.
---@param array Array
---@return Array|table
local function from_array(array)
  local sizes = {}
  for _, size in ipairs(array.shape) do
    sizes[#sizes + 1] = size > 1 and size or nil
  end
  if #sizes <= 1 then return array:reshape(sizes[1] or 1) end
  if #sizes > 2 or not native.is_real(array) or sizes[1] ~= 2 and sizes[2] ~= 2 then
    check.fail(
      "the array is %s; use a vector, or two real columns for I and Q",
      table.concat(array.shape, " x ")
    )
  end
  local matrix = array:reshape(sizes[1], sizes[2])
  return (sizes[2] == 2 and matrix or matrix:transpose()):table()
end

--- The points in the order of their labels.
---@param path string
---@param options {variable: any, sheet: any}
---@return Array|table
function points.read(path, options)
  local extension, context = (path:match("%.(%w+)$") or ""):lower(), "cannot load " .. path
  require("imlab.files.foreign").check(path)
  if check.position(extension, arrays.FORMATS) then
    return check.within(context, from_array, files.load_array(path, options.variable))
  end
  local _ <close> = native.plain_locale()
  return extension ~= "xlsx" and check.within(context, complex_literals, files.read_text(path, 1))
    or files.load_typed(path, from_sheets, options)
end

return points
