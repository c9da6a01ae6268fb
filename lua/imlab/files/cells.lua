-- From the text of a table to rows of cells: the delimiter, comments, and how numbers are spelled.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local cells = {}

---@class Row: string[] without the empty cells at its end
---@field line integer
---@field width integer with those empty cells
---@field numbers integer cells that hold one
---@field words integer other cells that are not empty
---@field text string? as written, where spaces part the cells
---@field is_comment boolean?

local SAMPLED_LINES, MOST_ROWS, MOST_CELLS = 200, 100000, 1 << 22
local DELIMITERS = { ";", "\t", ",", "|", "&", " " }

--- What programs write where they have no value.
local MISSING = {
  [""] = true,
  ["-"] = true,
  nan = true,
  ["-nan"] = true,
  na = true,
  ["#n/a"] = true,
  none = true,
  null = true,
}

---@param cell string?
---@return boolean
function cells.is_missing(cell) return MISSING[(cell or ""):lower()] == true end

--- A cell's number, with its decimal mark and any unit behind it ("%" or "db"), or nothing.
---@param cell string
---@return number?
---@return string?
---@return string?
function cells.number(cell)
  if #cell >= 100 then return end
  if cell:find("^%-?%d+%.?%d*$") then return tonumber(cell), cell:match("%.") end
  local body, unit = cell:gsub("^'", ""):gsub("\u{2212}", "-"):lower():match("^(.-) ?(%%?d?b?)$")
  local digits = body:match("^[+-]?([%d.,]+)$") or body:match("^[+-]?([%d.,]+)e[+-]?%d+$")
  local number = digits
    and not digits:find(",$")
    and (unit == "" or unit == "%" or unit == "db")
    and tonumber((body:gsub(",", ".")))
  if number then return number, digits:match("[.,]"), unit ~= "" and unit or nil end
end

--- Whether a cell holds text: neither a number nor the mark of a missing one.
---@param cell string
---@return boolean
function cells.is_word(cell) return not (cells.is_missing(cell) or cells.number(cell)) end

--- Where text begins behind a row's numbers, as a status does.
---@param row Row
---@return integer?
function cells.remark_from(row)
  local numbers = 0
  for i, cell in ipairs(row) do
    if numbers >= 2 and cells.is_word(cell) then return i end
    numbers = numbers + (cells.is_word(cell) and 0 or 1)
  end
end

---@param cell string
---@return string
function cells.trimmed(cell)
  if not cell:find("[%s\128-\255]") then return cell end
  cell = cell:gsub("\u{a0}", " "):gsub("\u{200b}", "")
  return cell:find("%S") and cell:match("^%s*(.*%S)") or ""
end

--- Words between spaces. Text in quotes is one word, and a unit stays with the word before it.
---@param line string
---@return string[]
function cells.words(line)
  local words, at = {}, line:find("%S")
  while at do
    local quoted = line:match('^"([^"]*)"', at)
    local word = quoted or line:match("^%S+", at)
    local is_unit = word:find("^[%(%[][%a%%\128-\255]")
      or word:lower() == "db"
      or word == "%" and not line:find("%S", at + 1)
    if words[1] and is_unit and not quoted then
      words[#words] = words[#words] .. " " .. word
    else
      words[#words + 1] = word
    end
    at = line:find("%S", at + #word + (quoted and 2 or 0))
  end
  return words
end

---@param content string
---@return Row[]
local function split_at_spaces(content)
  local rows = {}
  for number, line in ipairs(text.lines((content:gsub("\r\n?", "\n"):gsub("\u{a0}", " ")))) do
    rows[number] = cells.words(line)
    rows[number].line, rows[number].text = number, line
  end
  return rows
end

--- Cuts a row of numbers at a comment behind them.
---@param row Row
---@param delimiter string
local function drop_remark(row, delimiter)
  for i, cell in ipairs(row) do
    local before = cell:match("^(%S+)%s+#")
    local is_remark = delimiter == " "
      and i > 1
      and cell:find("^[#%%]")
      and not cell:find("^#[%u%d/]+[!?A]$")
    if is_remark or before and cells.number(before) then
      table.move({ before }, 1, #row - i + 1, i, row)
      return
    end
  end
end

---@param row Row
---@param delimiter string
local function tidy(row, delimiter)
  if row[1] and row[1]:find("^%s*[%d.+-]") then drop_remark(row, delimiter) end
  row.width, row.numbers, row.words = #row, 0, 0
  for i, cell in ipairs(row) do
    row[i] = cells.trimmed(cell)
    local kind = row[i] ~= "" and (cells.number(row[i]) and "numbers" or "words")
    if kind then row[kind] = row[kind] + 1 end
  end
  while row[#row] == "" do
    row[#row] = nil
  end
end

--- A spreadsheet's error, such as #N/A, is no comment. Nor is a label such as "#2 run".
---@param row Row
---@return boolean
local function is_comment(row)
  local first = row[1] or ""
  return first:find("^[#%%]") ~= nil
    and not first:find("^#[%u%d/]+[!?A]$")
    and not (row.numbers >= 2 and first:find("^#%d+%s+%a"))
end

---@param row Row
---@return boolean
function cells.is_data(row)
  return not row.is_comment and row.numbers > 0 and (row.words == 0 or row.numbers >= 2)
end

--- Whether a comment is a row like this one, which someone has switched off.
---@param comment Row
---@param data Row
---@return boolean
local function is_switched_off(comment, data)
  local first = comment[1]:match("^[#%%]+%s*(.*)")
  local is_number = cells.number(first) ~= nil
  return comment.numbers + (is_number and 1 or 0) >= data.numbers
    and comment.words - ((is_number or first == "") and 1 or 0) <= data.words
end

--- The rows that hold something, with their cells trimmed and counted. Ruled lines hold nothing, and
--- nor do rows that are switched off. A saved result has no comments, since a label may begin with #.
---@param raw Row[]
---@param delimiter string
---@return Row[]
function cells.tidied(raw, delimiter)
  local is_saved, data, rows = cells.saved_delimiter(table.concat(raw[1] or {}, ",")), nil, {}
  for _, row in ipairs(raw) do
    tidy(row, delimiter)
    row.is_comment = not is_saved and is_comment(row)
    data = data or cells.is_data(row) and row.numbers >= row.words and row or nil
  end
  for _, row in ipairs(raw) do
    local holds = row.numbers > 0 or table.concat(row):find("[^%s#%%=+|:_*-]")
    if holds and not (row.is_comment and data and is_switched_off(row, data)) then
      rows[#rows + 1] = row
    end
  end
  return rows
end

---@param content string
---@param delimiter string
---@return Row[]
local function split(content, delimiter)
  local raw = delimiter == " " and split_at_spaces(content) or native.split(content, delimiter)
  return cells.tidied(raw, delimiter)
end

--- How well a delimiter fits: it should leave many numbers, few other cells, and a header as wide.
---@param rows Row[]
---@return number
local function score(rows)
  local total, header = nil, 0
  for i, row in ipairs(rows) do
    if cells.is_data(row) then
      local before = rows[i - 1]
      if not total and before and before.words > 1 and #before == #row then header = #row end
      total = (total or 0) + row.numbers - row.words
    end
  end
  return total and total + header or -math.huge
end

---@param content string
---@return string
local function find_delimiter(content)
  local stop, sampled = 0, 0
  while sampled < SAMPLED_LINES and stop < #content do
    sampled = sampled + (content:find("^[#%%]", stop + 1) and 0 or 1)
    stop = content:find("[\r\n]", stop + 1) or #content
  end
  local best, best_score = ",", -math.huge
  for _, delimiter in ipairs(DELIMITERS) do
    local points = score(split(content:sub(1, stop), delimiter))
    if points > best_score then
      best, best_score = delimiter, points
    end
  end
  return best
end

--- Counts before anything is split, and stops at the limit, so that the refusal is immediate.
---@param content string
local function check_size(content)
  local rows, count = 0, 0
  for line in content:gmatch("[^%s,;][^\r\n]*") do
    rows, count = rows + 1, count + select(2, line:gsub("[^%s,;]+", "", MOST_CELLS + 1))
    if rows > MOST_ROWS then
      check.fail("it has more than %d rows, which is the limit", MOST_ROWS)
    end
    if count > MOST_CELLS then
      check.fail("it has more than %d cells, which is the limit", MOST_CELLS)
    end
  end
end

--- Takes away what LaTeX and programming languages put around a row of numbers.
---@param line string
---@return string
local function bare(line)
  line = line:gsub("\\%a*line%f[%A]", ""):gsub("\\%a+rule", ""):gsub("\\\\%s*$", "")
  return line:match("^%s*[%[{(]+([%d%s.,eE+-]+)[%]})]+[,;]?%s*$") or line
end

--- The delimiter, if the text begins with the header of a saved result.
---@param content string
---@return string?
function cells.saved_delimiter(content) return content:match('^[^\n]*curve"?([,;\t])"?failing') end

---@param content string
---@return Row[]
---@return string the delimiter
function cells.rows(content)
  local saved = cells.saved_delimiter(content)
  local delimiter = content:match('^"?sep=(.)') or saved -- Excel's own line names it
  content = content:gsub('^"?sep=."?', ""):gsub("\26%s*$", "")
  if not saved then
    check_size(content)
    content = content:gsub("[^\r\n]+", bare)
  end
  delimiter = delimiter or find_delimiter(content)
  local rows = split(content, delimiter)
  local last = rows[#rows]
  if last and last[#last]:find("[\r\n]") and not content:find('"[%s,;]*$', -200) then
    check.fail(
      "a quote is never closed, in the cell that begins %s",
      check.describe(last[#last]:match("[^\r\n]*"))
    )
  end
  return rows, delimiter
end

return cells
