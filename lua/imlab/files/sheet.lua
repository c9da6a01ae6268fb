-- The one reader of tables that people type or export. It parts a text into sheets, each a header
-- over rows that fit it, and accounts for every other line.
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local header = require "imlab.files.header"
local names = require "imlab.files.names"
local text = require "imlab.util.text"
local titles = require "imlab.files.titles"

---@class Row
---@field title string? the line of text before it, where it follows one
---@field after_blank boolean? it follows an empty line
---@field after_text boolean? it follows a title, a comment or a header
---@field is_data boolean?
---@field lines integer[]? of each cell, in a table that was turned

---@class Sheet
---@field header Row? a name for each column
---@field width integer
---@field rows Row[]
---@field skipped Row[] lines of text among and after the rows, which are no comments
local Sheet = {}
Sheet.__index = Sheet

--- Whether a row with numbers in it names its columns all the same: "snr,4,16" or pandas' ",0,1".
---@param row Row
---@param following Row?
---@return boolean
local function is_numbered_header(row, following)
  if not following or not cells.is_data(following) or not cells.number(following[1]) then
    return false
  end
  if row[1] == "" then return row[2] == "0" and row[#row] == tostring(#row - 2) end
  return row.words > 0 and names.SIDE[names.meaning(row[1]).quantity] == "across"
end

--- A row that is half numbers counts as data next to rows of its width, so that its bad cell is
--- reported and not passed over.
---@param rows Row[]
---@param i integer
---@param begin_with_numbers boolean whether the file's rows of data do
---@return boolean
local function holds_data(rows, i, begin_with_numbers)
  local row, before, after = rows[i], rows[i - 1], rows[i + 1]
  if row.is_comment or row.numbers == 0 or is_numbered_header(row, after) then return false end
  local is_total = not after and (row[1]:lower():find("^totals?:?$") or row[1]:lower() == "sum")
  if is_total and before and before[1] ~= row[1] then return false end
  local is_prose = row.words > row.numbers and cells.is_word(row[1])
  if is_prose and (begin_with_numbers and row.text or titles.is_warning(row, before)) then
    return false
  end
  if
    before
    and before.is_data
    and row.line == before.line + 1
    and (#row == #before or not row.text and row.width > 1 and row.width == before.width)
  then
    return true
  end
  local is_title = after
    and not after.is_comment
    and after.numbers == 0
    and #after > 1
    and rows[i + 2]
    and cells.is_data(rows[i + 2])
    and (row.words > 0 or #row < #after)
  if cells.is_data(row) then return not is_title end
  local follows_header = before
    and before.numbers == 0
    and row.line == before.line + 1
    and #before == #row
    and #row > 1
  return follows_header
    or not before and not row.text and after and cells.is_data(after) and #after == #row
end

--- Runs of data rows, each with the other lines that stand before it.
---@param rows Row[]
---@return {lines: Row[], rows: Row[]}[]
local function find_runs(rows)
  local runs, lead = { { lines = {}, rows = {} } }, 0
  for _, row in ipairs(rows) do
    lead = lead + (not cells.is_data(row) and 0 or cells.number(row[1]) and 2 or -1)
  end
  for i, row in ipairs(rows) do
    row.is_data = holds_data(rows, i, lead > 0)
    row.after_blank = i > 1 and row.line > rows[i - 1].line + 1
    if not row.is_data and runs[#runs].rows[1] then runs[#runs + 1] = { lines = {}, rows = {} } end
    table.insert(runs[#runs][row.is_data and "rows" or "lines"], row)
  end
  if not runs[1].rows[1] then check.fail("it has no row of numbers") end
  return runs
end

--- Whether some cell has a comma that can only be a decimal mark.
---@param rows Row[]
---@return boolean
local function has_decimal_comma(rows)
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.is_data and row or {}) do
      local mark = cell:find(",", 1, true) and select(2, cells.number(cell))
      if mark == "," and not cell:find("^[+-]?[1-9]%d?%d?,%d%d%d$") then return true end
    end
  end
  return false
end

--- Notes the decimal mark of a cell that is read, and refuses commas that could part thousands.
---@param marks table the first cell with each mark, shared by a file's sheets
---@param mark string
---@param cell string
---@param line integer
local function check_decimal_mark(marks, mark, cell, line)
  marks[mark] = marks[mark] or { cell = cell, line = line }
  local comma, point = marks[","], marks["."]
  if comma and point then
    check.fail(
      'line %d has "%s" but line %d has "%s"; use one decimal mark, and no thousands separators',
      comma.line,
      comma.cell,
      point.line,
      point.cell
    )
  elseif comma and not marks.has_decimal_comma then
    check.fail(
      'line %d: the comma in "%s" could mark decimals or thousands; use a decimal point, or no separator',
      comma.line,
      comma.cell
    )
  end
end

--- Drops the columns that have neither a name nor a value, such as a spreadsheet's margin.
function Sheet:drop_empty_columns()
  local all, kept = text.append({ self.header }, self.rows), {}
  for column = 1, self.width do
    for _, row in ipairs(all) do
      if (row[column] or "") ~= "" then
        kept[#kept + 1] = column
        break
      end
    end
  end
  for _, row in ipairs(#kept < self.width and all or {}) do
    for column = 1, #row do
      row[column] = kept[column] and row[kept[column]] or nil
    end
  end
  self.width = #kept
end

--- The same table with its rows as columns. Words at the start of the rows become the header.
---@return Sheet
function Sheet:transposed()
  local turned = setmetatable(
    { rows = {}, width = #self.rows, skipped = self.skipped, marks = self.marks, is_turned = true },
    Sheet
  )
  local named, length = { line = self.rows[1].line }, nil
  for column, row in ipairs(self.rows) do
    local first = 1
    while
      row[first]
      and not cells.number(row[first])
      and (first == 1 or row.text and not cells.is_missing(row[first]))
    do
      first = first + 1
    end
    named[column], length = table.concat(row, " ", 1, first - 1), length or #row - first + 1
    if #row - first + 1 > length or row.text and #row - first + 1 < length then
      check.fail(
        "line %d has %d values, but line %d has %d",
        row.line,
        #row - first + 1,
        named.line,
        length
      )
    end
    for i = 1, length do
      turned.rows[i] = turned.rows[i] or { line = named.line, lines = {} }
      turned.rows[i][column], turned.rows[i].lines[column] = row[first + i - 1] or "", row.line
    end
  end
  turned.header, turned.rows[1].title = named[1] ~= "" and named or nil, self.rows[1].title
  return turned
end

--- Makes a row as wide as the table, where only text at its end is in the way. Such text may have
--- spaces or delimiters in it, lack a name, or be missing.
---@param row Row
---@param width integer
---@param ends_in_text boolean
local function fit_remark(row, width, ends_in_text)
  if #row == width - 1 and ends_in_text then row[width] = "" end
  if #row <= width then return end
  if cells.is_word(row[width]) then
    row[width] = table.concat(row, " ", width)
  elseif not cells.is_word(row[width + 1]) then
    return
  end
  table.move({}, 1, #row - width, width + 1, row)
end

--- Checks the rows against the header or the first row. Between spaces a short row is ambiguous.
---@param delimiter string
---@return Sheet
function Sheet:finish(delimiter)
  local first = self.rows[1]
  if
    not self.header
    and first.words > 0
    and names.SIDE[names.meaning(first[1]).quantity] == "across"
  then
    return self:transposed()
  end
  local unnamed = delimiter == " " and 0 or self.header_width
  self.width = self.header and math.max(#self.header, unnamed) or self.remark_from or first.width
  for _, row in ipairs(self.rows) do
    fit_remark(row, self.width, self.remark_from == self.width)
    if #row > self.width or delimiter == " " and #row < self.width then
      header.refuse_row(row, self.width, self.header and self.header.line, delimiter)
    end
  end
  self:drop_empty_columns()
  return self
end

--- Adds a run's rows to the last sheet, or to a new one if they have a header of their own.
---@param sheets Sheet[]
---@param run {lines: Row[], rows: Row[]}
---@param delimiter string
local function add_run(sheets, run, delimiter)
  local shape, sheet, first = { first = run.rows[1], widest = 0 }, sheets[#sheets], run.rows[1]
  for _, row in ipairs(run.rows) do
    shape.widest = math.max(shape.widest, row.width)
    shape.remark_from = shape.remark_from or delimiter == " " and cells.remark_from(row) or nil
  end
  local found, used = nil, {}
  if first then
    found, used = header.find(run.lines, shape, delimiter, not sheet)
    first.title = titles.find(run.lines, first, used, sheet ~= nil)
  end
  if not sheet or found and table.concat(found, "\0") ~= sheet.heading then
    sheet = setmetatable({
      header = found,
      heading = found and table.concat(found, "\0"),
      header_width = first.width,
      remark_from = (found or shape.widest > #first) and shape.remark_from or nil,
      rows = {},
      skipped = {},
    }, Sheet)
    sheets[#sheets + 1] = sheet
  end
  for _, line in ipairs(run.lines) do
    if sheet.rows[1] and not used[line] and not line.is_comment then
      table.insert(sheet.skipped, line)
    end
  end
  if first and run.lines[1] then
    first.after_blank, first.after_text = first.after_blank or run.lines[1].after_blank, true
  end
  text.append(sheet.rows, run.rows)
end

---@param rows Row[]
---@param delimiter string
---@return Sheet[]
function Sheet.parse(rows, delimiter)
  local runs, sheets = find_runs(rows), {}
  local marks = { has_decimal_comma = has_decimal_comma(rows) }
  for _, run in ipairs(runs) do
    add_run(sheets, run, delimiter)
  end
  for i, sheet in ipairs(sheets) do
    sheet.marks = marks
    sheets[i] = sheet:finish(delimiter)
  end
  return sheets
end

--- Adds a column behind the others.
---@param name string
---@param values string[]
function Sheet:append(name, values)
  self.header = self.header or { line = self.rows[1].line }
  for column = 1, self.width do
    self.header[column] = self.header[column] or ""
    for _, row in ipairs(self.rows) do
      row[column] = row[column] or ""
    end
  end
  self.width, self.header[self.width + 1] = self.width + 1, name
  for i, row in ipairs(self.rows) do
    row[self.width] = values[i]
  end
end

--- A column as messages name it.
---@param column integer
---@return string
function Sheet:describe(column)
  local name = self.header and self.header[column] or ""
  return (self.is_turned and "row " or "column ")
    .. (name ~= "" and ('"%s"'):format(name) or column)
end

--- The column that an option names, by its number or by its name.
---@param option string
---@param given any
---@return integer
function Sheet:column(option, given)
  if type(given) == "number" then return check.integer(option, given, 1, self.width) end
  for column, name in ipairs(type(given) == "string" and self.header or {}) do
    if name == given or names.spaced(name) == names.spaced(given) then return column end
  end
  local listed = self.header and (', or one of "%s"'):format(table.concat(self.header, '", "'))
    or ""
  return check.refuse(
    option,
    given,
    ("a column's number from 1 to %d%s"):format(self.width, listed)
  )
end

--- Where a cell stands.
---@param row Row
---@param column integer
---@return string
function Sheet:place(row, column)
  return ("line %d, %s"):format(row.lines and row.lines[column] or row.line, self:describe(column))
end

--- A cell's number, and the unit behind it, which must be the one allowed.
---@param row Row
---@param column integer
---@param allowed_unit string?
---@return number
---@return string?
function Sheet:number(row, column, allowed_unit)
  local cell = row[column] or ""
  local number, mark, unit = cells.number(cell)
  if mark then
    check_decimal_mark(self.marks, mark, cell, row.lines and row.lines[column] or row.line)
  end
  if not number or math.abs(number) == math.huge or unit and unit ~= allowed_unit then
    check.fail(
      "%s: %s; expected a number",
      self:place(row, column),
      cell == "" and "the cell is empty" or "it holds " .. check.describe(cell)
    )
  end
  return number, unit
end

return Sheet
