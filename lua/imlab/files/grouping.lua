-- Which rows of a table belong to one curve.
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local columns = require "imlab.files.columns"
local results = require "imlab.files.results"
local text = require "imlab.util.text"

local grouping = {}

---@class Group
---@field rows Row[]
---@field names string[] what tells it from the others

--- Columns that set a link, and so part curves even where their SNRs do not overlap.
local SETTINGS = {
  tx = true,
  rx = true,
  nt = true,
  nr = true,
  mod = true,
  modulation = true,
  detector = true,
  scheme = true,
  method = true,
}

--- Takes off the apostrophe that keeps a spreadsheet from running a text as a formula.
---@param cell string?
---@return string
function grouping.label(cell)
  local is_escaped = (cell or ""):find("^'") and results.is_like_formula(cell)
  return is_escaped and cell:sub(2) or cell or ""
end

---@param groups Group[]
---@param column Column
---@return Group[]
local function parted_by(groups, column)
  local parts = {}
  for _, group in ipairs(groups) do
    local by_cell, first = {}, #parts + 1
    for _, row in ipairs(group.rows) do
      local cell = grouping.label(row[column.number])
      if not by_cell[cell] then
        by_cell[cell] = { rows = {}, names = check.copy(group.names), cell = cell }
        parts[#parts + 1] = by_cell[cell]
      end
      table.insert(by_cell[cell].rows, row)
    end
    local is_label = column.quantity == "label" and not group.names[1]
    for i = first, (#parts > first or is_label) and #parts or 0 do
      local cell = parts[i].cell
      table.insert(
        parts[i].names,
        (column.is_text or is_label or column.name == "") and cell or column.name .. "=" .. cell
      )
    end
  end
  return parts
end

--- How many rows have an SNR that an earlier row of their group has.
---@param groups Group[]
---@param axis Column
---@return integer
local function repeats(groups, axis)
  local count = 0
  for _, group in ipairs(groups) do
    local seen = {}
    for _, row in ipairs(group.rows) do
      local snr = cells.number(row[axis.number] or "")
      if snr then
        count, seen[snr] = count + (seen[snr] and 1 or 0), true
      end
    end
  end
  return count
end

--- After a gap, rows start another curve if they have a title as the first ones had, or if the SNR
--- does not go on as it went.
---@param part Group
---@param row Row
---@param axis Column
---@return boolean
local function starts_a_curve(part, row, axis)
  if not (row.after_blank or row.after_text) then return false end
  local snr, first, last =
    cells.number(row[axis.number] or ""),
    cells.number(part.rows[1][axis.number] or ""),
    cells.number(part.rows[#part.rows][axis.number] or "")
  local turns_back = snr and first and last and (snr == last or (snr - last) * (last - first) < 0)
  return turns_back
    or row.title ~= nil and part.rows[1].title ~= nil and row.title ~= part.rows[1].title
end

---@param rows Row[]
---@param axis Column
---@return Group[]
local function parted_at_gaps(rows, axis)
  local parts = {}
  for _, row in ipairs(rows) do
    if not parts[1] or starts_a_curve(parts[#parts], row, axis) then
      parts[#parts + 1] = { rows = {}, names = { row.title or ("from line %d"):format(row.line) } }
    end
    table.insert(parts[#parts].rows, row)
  end
  if #parts == 1 then parts[1].names = {} end
  return parts
end

--- Whether a column parts curves in any case.
---@param column Column
---@param rows integer
---@return boolean
local function always_parts(column, rows)
  return column.quantity == "label"
    or SETTINGS[column.rest]
    or column.is_text and column.distinct <= rows / 2
end

--- The column that leaves the fewest repeats, and among equals the fewest curves.
---@param groups Group[]
---@param candidates Column[]
---@param axis Column
---@return Column?
local function most_helpful(groups, candidates, axis)
  local best, least = nil, repeats(groups, axis)
  for _, column in ipairs(least > 0 and candidates or {}) do
    local left = repeats(parted_by(groups, column), axis)
    if left < least or best and left == least and column.distinct < best.distinct then
      best, least = column, left
    end
  end
  return best
end

--- The columns that could hold a setting. A number that is new in every row is a measurement.
---@param list Column[]
---@param rows integer
---@param axis Column
---@return Column[]
local function candidates_in(list, rows, axis)
  local candidates = {}
  for _, column in ipairs(list) do
    local is_setting = always_parts(column, rows)
      or column.distinct < rows and (column.is_text or column.is_whole)
      or column.distinct <= rows / 2
      or axis.distinct == 1
    if
      column.role == "other"
      and is_setting
      and (not columns.is_measure(column) or column.words.rate)
    then
      table.insert(
        candidates,
        column.quantity == "label" and column.is_text and 1 or #candidates + 1,
        column
      )
    end
  end
  return candidates
end

--- Parts the rows, and marks the columns that did so with `parts_curves`.
---@param sheet Sheet
---@param list Column[]
---@param axis Column
---@param by any the option that names such columns
---@return Group[]
function grouping.curves(sheet, list, axis, by)
  local groups, candidates =
    { { rows = sheet.rows, names = {} } }, candidates_in(list, #sheet.rows, axis)
  ---@param column Column
  local function use(column)
    local before = #groups
    groups = parted_by(groups, column)
    column.parts_curves = #groups > before or column.quantity == "label" and column.is_text
  end
  for _, given in ipairs(check.is_plain(by) and by or { by }) do
    use(list[sheet:column("by", given)])
  end
  for _, column in ipairs(by == nil and candidates or {}) do
    if always_parts(column, #sheet.rows) then use(column) end
  end
  while by == nil and most_helpful(groups, candidates, axis) do
    use(most_helpful(groups, candidates, axis))
  end
  local parts = {}
  for _, group in ipairs(groups) do
    local is_whole = #groups > 1 and repeats({ group }, axis) == 0
    for _, part in
      ipairs(is_whole and { { rows = group.rows, names = {} } } or parted_at_gaps(group.rows, axis))
    do
      parts[#parts + 1] =
        { rows = part.rows, names = text.append(check.copy(group.names), part.names) }
    end
  end
  return parts
end

return grouping
