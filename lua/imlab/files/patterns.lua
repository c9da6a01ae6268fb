-- A look-up table from a table that someone typed.
local native = require "imlab.native"
local Lut = require "imlab.values.lut"
local check = require "imlab.util.check"
local names = require "imlab.files.names"

local patterns = { keys = { "n", "base", "columns", "sheet" } }

local COUNTERS =
  { "", "index", "idx", "row", "no", "nr", "number", "id", "z", "value", "decimal", "pattern" }

--- Whether indices count from 0 or from 1.
---@param rows integer[][]
---@param n integer?
---@param line integer
---@return integer
local function find_base(rows, n, line)
  local least, largest = math.huge, -math.huge
  for _, row in ipairs(rows) do
    least, largest = math.min(least, table.unpack(row)), math.max(largest, table.unpack(row))
  end
  if least <= 0 then return 0 end
  if n and largest >= n or not n and least == 1 then return 1 end
  check.fail(
    "from line %d on, the indices run from %d to %d, so they could count from 0 or from 1; say which "
      .. "with {base=0} or {base=1}",
    line,
    least,
    largest
  )
end

--- Whether a column counts the rows, from 0 or from 1.
---@param sheet Sheet
---@param column integer
---@return boolean
local function counts_rows(sheet, column)
  local start = tonumber(sheet.rows[1][column] or "")
  for i, row in ipairs(sheet.rows) do
    if start ~= 0 and start ~= 1 or tonumber(row[column] or "") ~= start + i - 1 then
      return false
    end
  end
  return true
end

--- Whether a column holds each row's index bits. Without a name, only leading zeros show that.
---@param sheet Sheet
---@param column integer
---@param meaning Meaning
---@return boolean
local function holds_bits(sheet, column, meaning)
  local is_named = names.spaced(sheet.header and sheet.header[column] or ""):find(" bits ") ~= nil
    or meaning.quantity == "label"
  local is_binary, has_leading_zero = true, false
  for _, row in ipairs(sheet.rows) do
    local cell = row[column] or ""
    is_binary = is_binary and cell:find("^['\"%[ ]*[01][01 ]*%]?$") ~= nil
    has_leading_zero = has_leading_zero or cell:find("^%D*0 ?%d") ~= nil
  end
  return is_named or is_binary and has_leading_zero
end

---@param sheet Sheet
---@param column integer
local function check_bits(sheet, column)
  for i, row in ipairs(sheet.rows) do
    local bits = row[column] or ""
    if tonumber(bits:gsub("[^01]", ""), 2) ~= i - 1 then
      check.fail(
        'line %d has the bits "%s"; list the rows in the order of their bits',
        row.line,
        bits
      )
    end
  end
end

--- The columns that hold indices. The others number the rows, give their bits, or are notes.
---@param sheet Sheet
---@param notes Notes
---@return integer[]
local function index_columns(sheet, notes)
  local kept = {}
  for column = 1, sheet.width do
    local meaning = names.meaning(sheet.header and sheet.header[column])
    local is_counter = sheet.width > 1 and counts_rows(sheet, column)
    if holds_bits(sheet, column, meaning) then
      check_bits(sheet, column)
    elseif
      meaning.quantity == "note"
      or meaning.rest == "row"
      or is_counter and sheet.header and check.position(meaning.rest, COUNTERS)
    then
      notes:warn("%s is passed over", sheet:describe(column))
    else
      kept[#kept + 1] = column
      if is_counter and column == 1 and #sheet.rows > 2 then
        notes:warn(
          "%s is taken for indices; if it numbers the rows, leave it out with {columns={2, ...}}",
          sheet:describe(1)
        )
      end
    end
  end
  return kept
end

---@param sheet Sheet
---@param options table
---@param notes Notes
---@return integer[][]
local function read_rows(sheet, options, notes)
  local rows, kept = {}, options.columns == nil and index_columns(sheet, notes) or {}
  for i, given in ipairs(check.is_plain(options.columns) and options.columns or { options.columns }) do
    kept[i] = sheet:column("columns", given)
  end
  if #kept == 0 or #kept > native.max_n then
    check.fail("line %d has %d indices; a row has 1 to %d", sheet.rows[1].line, #kept, native.max_n)
  end
  for i, row in ipairs(sheet.rows) do
    rows[i] = {}
    for j, column in ipairs(kept) do
      rows[i][j] = math.tointeger((sheet:number(row, column)))
        or check.fail('line %d: "%s" is not a whole number', row.line, row[column])
    end
  end
  return rows
end

---@param sheets Sheet[]
---@param options table
---@param notes Notes
---@return Lut
function patterns.read(sheets, options, notes)
  local sheet = sheets[1]
  if sheets[2] then
    check.fail("line %d starts a second table; keep one in a file", sheets[2].header.line)
  end
  notes:skipped_lines(sheet)
  local rows = read_rows(sheet, options, notes)
  local n = options.n and check.integer("n", options.n, 1, native.max_n)
  local base = check.integer("base", options.base or find_base(rows, n, sheet.rows[1].line), 0, 1)
  for _, row in ipairs(rows) do
    for i = 1, #row do
      row[i] = row[i] + 1 - base
    end
  end
  local ok, lut = pcall(Lut.make, rows, n)
  if ok then return lut end
  local row = sheet.rows[tonumber(lut:match("^lut row (%d+)"))]
  check.fail(
    "%s%s%s",
    row and ("line %d: "):format(row.line) or "",
    lut,
    base == 0 and " (the file counts from 0, and this message from 1)" or ""
  )
end

return patterns
