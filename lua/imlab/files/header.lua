-- Finding the header among the lines above a table's numbers.
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local names = require "imlab.files.names"

local header = {}

--- Further up than this, lines are not taken for the header.
local REACH = 8

--- A row's cells, without a comment's mark.
---@param row Row
---@return string[]
local function uncommented(row)
  local copy = table.move(row, 1, #row, 1, {})
  if row.is_comment then copy[1] = copy[1]:gsub("^[#%%]+%s*", "") end
  return copy
end

--- A row as one line of text, without a comment's mark.
---@param row Row
---@return string
function header.text(row)
  return cells.trimmed(((row.text or table.concat(row, ", ")):gsub("^[%s,#%%]+", "")))
end

---@param word string
---@return boolean
local function names_a_quantity(word) return names.SIDE[names.meaning(word).quantity] ~= nil end

--- Joins words into names. A name ends where `parts` says so of a word and the next.
---@param words string[]
---@param parts fun(word: string, following: string): any
---@return string[]
local function grouped(words, parts)
  local groups = {}
  for i, word in ipairs(words) do
    if i > 1 and (word == "#" or not parts(words[i - 1], word)) then
      groups[#groups] = groups[#groups] .. " " .. word
    else
      groups[#groups + 1] = word
    end
  end
  return groups
end

--- Whether a line has one of these words, which make it a title.
---@param line string
---@param ... string
---@return boolean
local function has_word(line, ...)
  for _, word in ipairs { ... } do
    if line:lower():find("%f[%a]" .. word .. "%f[%A]") then return true end
  end
  return false
end

---@param line string
---@return boolean
local function is_sentence(line)
  return line:find("[=:]") ~= nil or has_word(line, "vs", "versus", "against", "of", "for", "over")
end

--- The ways to part a line into names, the surest first.
---@param line string
---@return string[][]
local function readings(line)
  local words, wide, listed = cells.words(line), {}, {}
  for name in (line:gsub("\t", "  ") .. "  "):gmatch("(%S.-)  +") do
    wide[#wide + 1] = name
  end
  for name in line:gmatch("[^,;|]+") do
    listed[#listed + 1] = cells.trimmed(name)
  end
  if is_sentence(line) then
    return { listed, wide, not has_word(line, "vs", "versus", "against") and words or {} }
  end
  return {
    listed,
    wide,
    grouped(words, function() return true end),
    grouped(words, function(word) return word:find("[%])#]$") end),
    grouped(words, function(word) return word:find("[%])#]$") or names_a_quantity(word) end),
    grouped(words, function(_, following) return names_a_quantity(following) end),
  }
end

---@param list string[]
---@param test fun(name: string): any
---@return integer
local function count(list, test)
  local found = 0
  for _, name in ipairs(list) do
    found = found + (test(name) and 1 or 0)
  end
  return found
end

---@class Shape of the rows of numbers
---@field first Row
---@field widest integer
---@field remark_from integer? between spaces, the cell at which a row's text begins behind its numbers

--- Where each word of a line begins and ends, in characters.
---@param line string
---@return {word: string, from: integer, to: integer}[]
local function spans_of(line)
  local spans, at, column = {}, 1, 0
  for start, word in line:gmatch("()(%S+)") do
    column = column + start - at
    spans[#spans + 1] = { word = word, from = column, to = column + (utf8.len(word) or #word) }
    at, column = start + #word, spans[#spans].to
  end
  return spans
end

--- The names of a header in fixed widths, where each begins, or each ends, with its column's cell.
---@param row Row
---@param first Row
---@return string[]?
local function aligned(row, first)
  if not (row.text and first.text) then return nil end
  local line = row.text:gsub("^%s*[#%%]+", function(mark) return (" "):rep(#mark) end)
  local words, below = spans_of(line), spans_of(first.text)
  for _, edge in ipairs { "from", "to" } do
    local list, met = {}, 0
    for _, span in ipairs(words) do
      local meets = below[met + 1] and below[met + 1][edge] == span[edge]
      local column = edge == "from" and math.max(1, met + (meets and 1 or 0)) or met + 1
      list[column] = list[column] and list[column] .. " " .. span.word or span.word
      met = met + (meets and 1 or 0)
    end
    local has_lone_unit = count(list, function(name) return names.is_unit(name:match("%S+")) end)
      > 0
    local least = is_sentence(line) and 3 or 2 -- two could be a coincidence
    if met == #list and met == #below and met >= least and not has_lone_unit then return list end
  end
end

--- The row as one name for each column, if it can be read so.
---@param row Row
---@param shape Shape
---@return string[]?
local function fit(row, shape)
  if not row.text and #row > 1 then
    return row.width >= #shape.first and #row <= shape.widest and uncommented(row) or nil
  end
  local all = readings(header.text(row))
  table.insert(all, 4, aligned(row, shape.first) or {})
  for _, width in ipairs {
    #shape.first,
    shape.remark_from,
    shape.remark_from and shape.remark_from - 1,
  } do
    for _, reading in ipairs(all) do
      if #reading == width then return reading end
    end
  end
end

--- Whether the names need the row above them: they repeat, as X, Y, X, Y, or only that names the SNR.
---@param list string[]
---@param above string[]
---@return boolean
local function are_subheadings(list, above)
  local seen = {}
  for i, name in ipairs(list) do
    if seen[name] or name == "" and names.SIDE[names.meaning(above[i]).quantity] == "across" then
      return true
    end
    seen[name] = name ~= "" or nil
  end
  return false
end

--- Adds the group names above a header, and the units below it. Returns the rows that it used.
---@param list string[]
---@param lines Row[]
---@param at integer
---@return table<Row, boolean>
local function complete(list, lines, at)
  local used, above, below = { [lines[at]] = true }, lines[at - 1], lines[at + 1]
  if above and not above.text and #above > 1 and are_subheadings(list, uncommented(above)) then
    local groups, group = uncommented(above), ""
    for i = 1, #list do
      group = (groups[i] or "") ~= "" and groups[i] or group
      list[i] = cells.trimmed(group .. " " .. list[i])
    end
    used[above] = true
  end
  local units = below
    and (below.text and cells.words((header.text(below):gsub("[][()]", ""))) or uncommented(below))
  if
    units
    and count(units, names.is_unit) == #units
    and (not below.text or #units == #list or #units == 1)
  then
    for i = 1, #list do
      list[i] = cells.trimmed(list[i] .. " " .. (units[i] or ""))
    end
    used[below] = true
  end
  return used
end

---@param row Row
---@param names_given integer
---@param line integer? of the header
---@param delimiter string
function header.refuse_row(row, names_given, line, delimiter)
  local only_whole = delimiter == "," and #row > names_given and not table.concat(row):find("%.")
  check.fail(
    "line %d has %d cells, but %s has %d%s",
    row.line,
    #row,
    line and ("the header on line %d"):format(line) or "the first row",
    names_given,
    only_whole
        and row.words == 0
        and "; if these are decimal commas, separate the cells by semicolons"
      or delimiter == " " and #row < names_given and "; between spaces an empty cell needs a mark, such as NaN"
      or ""
  )
end

--- Refuses a line that names both sides of a table, as only a header does, and yet does not fit.
---@param row Row
---@param shape Shape
---@param delimiter string
local function check_not_a_header(row, shape, delimiter)
  local line, sides = header.text(row), {}
  for quantity in pairs(names.mentioned(line)) do
    sides[names.SIDE[quantity] or ""] = true
  end
  if sides.across and sides.up and not is_sentence(line) then
    header.refuse_row(
      shape.first,
      (row.text or #row == 1) and #cells.words(line) or #row,
      row.line,
      delimiter
    )
  end
end

--- The names of the columns, with the header's `line`, and which of the lines made them.
--- Names that say nothing known count only straight above a file's first numbers.
---@param lines Row[] above the numbers
---@param shape Shape
---@param delimiter string
---@param is_first boolean
---@return Row?
---@return table<Row, boolean>
function header.find(lines, shape, delimiter, is_first)
  local found, at
  for i = #lines, math.max(1, #lines - REACH + 1), -1 do
    local list = fit(lines[i], shape)
    local is_known = list and count(list, names_a_quantity) > 0
    if is_known or list and is_first and not found and not lines[i].is_comment then
      found, at = list, i
      -- Delimited names are surely the header, and whatever stands above them is a title.
      if is_known or not lines[i].text and #lines[i] > 1 and count(list, names.is_unit) < #list then
        break
      end
    end
  end
  if found then
    found.line = lines[at].line
    return found, complete(found, lines, at)
  end
  for i = math.max(1, #lines - 1), #lines do
    check_not_a_header(lines[i], shape, delimiter)
  end
  return nil, {}
end

return header
