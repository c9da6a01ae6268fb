-- The one reader of tables that people type or export: it finds the delimiter, the header and the
-- decimal mark.
local native = require "imlab.native"
local check = require "imlab.check"
local text = require "imlab.text"

---@class Row: string[]
---@field line integer

---@class Sheet
---@field header Row? the cells as written
---@field names string[] the same in lower case, with spaces between their words
---@field rows Row[]
local Sheet = {}
Sheet.__index = Sheet

local SAMPLED_LINES, MOST_ROWS, MOST_CELLS = 200, 100000, 1 << 22
local UNITS = {
  db = true,
  ns = true,
  us = true,
  ["\u{b5}s"] = true,
  ms = true,
  s = true,
  samples = true,
  linear = true,
}

--- The text of a number in Lua's spelling, with its decimal mark, or nothing.
---@param cell string
---@return string?
---@return string?
local function spelled_number(cell)
  cell = cell:gsub("^'", ""):gsub("^\u{2212}", "-"):gsub("([eE])\u{2212}", "%1-")
  local body = #cell < 100
    and (cell:match("^[+-]?([%d.,]+)$") or cell:match("^[+-]?([%d.,]+)[eE][+-]?%d+$"))
  local spelled = body and cell:gsub(",", ".")
  if spelled and tonumber(spelled) then return spelled, body:match("[.,]") end
end

---@param cell string
---@return string
local function trimmed(cell)
  cell = cell:gsub("\u{a0}", " "):gsub("\u{200b}", "")
  return cell:find("%S") and cell:match("^%s*(.*%S)") or ""
end

--- Words between spaces. A unit in brackets stays with the word before it.
---@param content string
---@return Row[]
local function split_at_spaces(content)
  local rows = {}
  for number, line in ipairs(text.lines((content:gsub("\r\n?", "\n")))) do
    local row = { line = number }
    for word in line:gsub("\u{a0}", " "):gmatch("%S+") do
      if #row > 0 and word:find("^[%(%[]%a") then
        row[#row] = row[#row] .. " " .. word
      else
        row[#row + 1] = word
      end
    end
    rows[number] = row
  end
  return rows
end

--- The rows that hold something, each with its counts of numbers and of other cells.
---@param content string
---@param delimiter string
---@return Row[]
local function split(content, delimiter)
  local rows = {}
  for _, row in
    ipairs(delimiter == " " and split_at_spaces(content) or native.split(content, delimiter))
  do
    row.numbers, row.words = 0, 0
    for i, cell in ipairs(row) do
      row[i] = trimmed(cell)
      local kind = spelled_number(row[i]) and "numbers" or "words"
      if row[i] ~= "" then row[kind] = row[kind] + 1 end
    end
    while row[#row] == "" do
      row[#row] = nil
    end
    row.is_comment = row[1]
      and row[1]:find("^[#%%]")
      and not row[1]:find("^#[%u%d/]+[!?A]$") -- a spreadsheet's error, such as #N/A
      and (#rows == 0 or row.numbers < 2 or delimiter == " ")
    if #row > 0 then rows[#rows + 1] = row end
  end
  return rows
end

---@param row Row
---@return boolean
local function is_data(row)
  return not row.is_comment and row.numbers > 0 and (row.words == 0 or row.numbers >= 2)
end

--- The delimiter that leaves the most numbers and the fewest other cells in the first lines.
---@param content string
---@return string
local function find_delimiter(content)
  local stop = 0
  for _ = 1, SAMPLED_LINES do
    stop = content:find("[\r\n]", stop + 1) or #content
  end
  local best, best_score = ",", -math.huge
  for _, delimiter in ipairs { ";", "\t", ",", " " } do
    local score, found = 0, false
    for _, row in ipairs(split(content:sub(1, stop), delimiter)) do
      if is_data(row) then
        score, found = score + row.numbers - row.words, true
      end
    end
    if found and score > best_score then
      best, best_score = delimiter, score
    end
  end
  return best
end

--- Data begins at the first row of numbers that is not a title above a header. Rows just before it
--- that are half numbers belong to it, so that a bad cell there is reported and not passed over.
---@param rows Row[]
---@return integer
local function find_start(rows)
  for start, row in ipairs(rows) do
    local after = rows[start + 1]
    local is_title = after
      and not after.is_comment
      and after.numbers == 0
      and #after > 1
      and rows[start + 2]
      and is_data(rows[start + 2])
      and (row.words > 0 or #row < #after)
    if is_data(row) and not is_title then
      while
        start > 1
        and rows[start - 1].numbers > 0
        and #rows[start - 1] == #row
        and not rows[start - 1].is_comment
      do
        start = start - 1
      end
      return start
    end
  end
  check.fail("it has no row of numbers")
end

--- Whether a row only gives the units of the header above it.
---@param row Row
---@return boolean
local function is_units(row)
  for _, cell in ipairs(row) do
    if not (cell:find("^[%[(]") or cell:find("^[-%%]?$") or UNITS[cell:lower()]) then
      return false
    end
  end
  return true
end

---@param rows Row[]
---@param start integer
---@return Row?
local function find_header(rows, start)
  local header, units = rows[start - 1], nil
  if header and rows[start - 2] and #rows[start - 2] >= #header and is_units(header) then
    header, units = rows[start - 2], header
  end
  if not header then return nil end
  if header.is_comment then
    header[1] = header[1]:gsub("^[#%%]+%s*", "")
    if header[1] == "" then table.remove(header, 1) end
  end
  for i, unit in ipairs(units or {}) do
    header[i] = header[i] .. " " .. unit
  end
  return header
end

--- Refuses a file whose commas could be either decimal marks or thousands separators.
---@param rows Row[]
local function check_decimal_marks(rows)
  local first, clear_comma = {}, false
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row) do
      local _, mark = spelled_number(cell)
      if mark then first[mark] = first[mark] or { cell = cell, line = row.line } end
      clear_comma = clear_comma or mark == "," and not cell:find("^[+-]?[1-9]%d?%d?,%d%d%d$")
    end
  end
  local comma, point = first[","], first["."]
  if comma and point then
    check.fail(
      'line %d has "%s" but line %d has "%s"; use one decimal mark, and no thousands separators',
      comma.line,
      comma.cell,
      point.line,
      point.cell
    )
  elseif comma and not clear_comma then
    check.fail(
      'line %d: the comma in "%s" could mark decimals or thousands; use a decimal point, or no separator',
      comma.line,
      comma.cell
    )
  end
end

--- Drops the empty columns to the left of a table that does not start in column A.
---@param rows Row[]
---@param header Row?
local function drop_margin(rows, header)
  local margin = math.huge
  for _, row in ipairs(text.append({ header }, rows)) do
    local empty = 0
    while row[empty + 1] == "" do
      empty = empty + 1
    end
    margin = math.min(margin, empty)
  end
  for _, row in ipairs(margin > 0 and text.append({ header }, rows) or {}) do
    table.move(row, margin + 1, #row + margin, 1)
  end
end

--- Counts before anything is split, and stops at the limit, so that the refusal is immediate.
---@param content string
local function check_size(content)
  local rows, cells = 0, 0
  for line in content:gmatch("[^%s,;][^\r\n]*") do
    rows, cells = rows + 1, cells + select(2, line:gsub("[^%s,;]+", "", MOST_CELLS + 1))
    if rows > MOST_ROWS then
      check.fail("it has more than %d rows, which is the limit", MOST_ROWS)
    end
    if cells > MOST_CELLS then
      check.fail("it has more than %d cells, which is the limit", MOST_CELLS)
    end
  end
end

--- The delimiter, if the text begins with the header of a saved result.
---@param content string
---@return string?
function Sheet.saved_delimiter(content) return content:match('^[^\n]*failing"?([,;\t])"?setup') end

---@param content string
---@return Sheet
function Sheet.parse(content)
  if not Sheet.saved_delimiter(content) then check_size(content) end
  local declared = content:match('^"?sep=(.)') or Sheet.saved_delimiter(content) -- Excel writes sep=
  local all =
    split(content:gsub('^"?sep=."?', ""):gsub("\26%s*$", ""), declared or find_delimiter(content))
  local start = find_start(all)
  local self = setmetatable({ header = find_header(all, start), names = {}, rows = {} }, Sheet)
  local heading = self.header and table.concat(self.header, "\0")
  for i = start, #all do
    if not all[i].is_comment and table.concat(all[i], "\0") ~= heading then
      self.rows[#self.rows + 1] = all[i]
    end
  end
  drop_margin(self.rows, self.header)
  check_decimal_marks(self.rows)
  for i, cell in ipairs(self.header or {}) do
    self.names[i] =
      trimmed(cell:lower():gsub("\u{b5}", "u"):gsub("\u{3bc}", "u"):gsub("[^%w/]+", " "))
  end
  return self
end

--- The columns whose name matches one of the patterns.
---@param ... string
---@return integer[]
function Sheet:columns(...)
  local found = {}
  for column, name in ipairs(self.names) do
    for _, pattern in ipairs { ... } do
      if name:find(pattern) and found[#found] ~= column then found[#found + 1] = column end
    end
  end
  return found
end

--- The same for a column that can be there only once.
---@param ... string
---@return integer?
function Sheet:column(...)
  local found = self:columns(...)
  if found[2] then
    check.fail(
      'line %d: the columns "%s" and "%s" could mean the same; rename or remove one',
      self.header.line,
      self.header[found[1]],
      self.header[found[2]]
    )
  end
  return found[1]
end

---@param _ Sheet
---@param row Row
---@param column integer?
---@return string
function Sheet.text(_, row, column) return column and row[column] or "" end

---@param row Row
---@param column integer
---@return number
function Sheet:number(row, column)
  local spelled = spelled_number(row[column] or "")
  local number = spelled and tonumber(spelled)
  if not number or math.abs(number) == math.huge then
    check.fail(
      "line %d, column %s: %s; expected a number",
      row.line,
      self.header
          and #self.header > 1
          and self.header[column]
          and ('"%s"'):format(self.header[column])
        or column,
      (row[column] or "") == "" and "the cell is empty"
        or "it holds " .. check.describe(row[column])
    )
  end
  return number
end

--- Stray cells most often come from decimal commas in a comma-separated file.
---@param width integer
---@param expected string
function Sheet:check_width(width, expected)
  for _, row in ipairs(self.rows) do
    if #row > width then
      check.fail(
        "line %d has %d cells; expected %s. With decimal commas, separate the cells by semicolons",
        row.line,
        #row,
        expected
      )
    end
  end
end

return Sheet
