-- A result from our own CSV, as it stands after people have filtered, sorted and renamed it.
local native = require "imlab.native"
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local curves = require "imlab.files.curves"
local document = require "imlab.files.document"
local grouping = require "imlab.files.grouping"
local result = require "imlab.values.result"
local results = require "imlab.files.results"

local edited = {}

--- The columns by their names, if the sheet has those that mark a saved result.
---@param sheet Sheet
---@return table<string, integer>?
function edited.columns(sheet)
  local columns = {}
  for column, name in ipairs(sheet.header or {}) do
    columns[name:lower():gsub(" ", "_")] = column
  end
  return columns.curve
      and (columns.setup or columns.failing)
      and (columns.snr or columns.esn0 or columns.papr)
      and columns
    or nil
end

---@class Part the rows of one curve
---@field label string?
---@field number number
---@field setup string?
---@field rows Row[]

--- A row's setup, which may go on in further cells, or nothing.
---@param row Row
---@param columns table<string, integer>
---@return string?
local function setup_in(row, columns)
  local pieces, cell = {}, row[columns.setup] or ""
  while cell:find("^|.*|$") do
    pieces[#pieces + 1] = cell:sub(2, -2)
    cell = row[columns["setup_" .. #pieces + 1]] or ""
  end
  return pieces[1] and table.concat(pieces) or cell:match(".+")
end

--- Whether someone has put # before a row. Its setup then has the label without that.
---@param label string?
---@param setup string?
---@return boolean
local function is_switched_off(label, setup)
  local bare = (label or ""):match("^#%s*(.*)")
  return bare ~= nil
    and (setup or ""):find('"label":' .. native.encode_json({ bare }, true):sub(2, -2), 1, true)
      ~= nil
end

--- Rows are one curve if they agree in number, label and setup. A row without a setup has the last
--- one before it under its number, or else the first.
---@param sheet Sheet
---@param columns table<string, integer>
---@return Part[]
local function parts_of(sheet, columns)
  local parts, by_key, setups = {}, {}, {}
  for _, row in ipairs(sheet.rows) do
    local number = sheet:number(row, columns.curve)
    setups[number] = setups[number] or setup_in(row, columns)
  end
  for _, row in ipairs(sheet.rows) do
    local number, label =
      sheet:number(row, columns.curve), columns.label and grouping.label(row[columns.label])
    setups[number] = setup_in(row, columns) or setups[number]
    local key = ("%s\0%s\0%s"):format(number, label, setups[number])
    if not by_key[key] then
      by_key[key] =
        { number = number, label = label, setup = setups[number], rows = {}, order = #parts }
      parts[#parts + 1] = not is_switched_off(label, setups[number]) and by_key[key] or nil
    end
    table.insert(by_key[key].rows, row)
  end
  table.sort(
    parts,
    function(a, b) return a.number < b.number or a.number == b.number and a.order < b.order end
  )
  return parts
end

---@param sheet Sheet
---@param row Row
---@param columns table<string, integer>
---@return table?
local function point_of(sheet, row, columns)
  local point = {}
  for _, key in ipairs(document.NUMBERS) do
    if not cells.is_missing(row[columns[key]]) then point[key] = sheet:number(row, columns[key]) end
  end
  if not next(point) then return nil end -- the row of a curve without points
  if not (point.snr or point.esn0 or point.papr) then
    sheet:number(row, columns.snr or columns.esn0 or columns.papr)
  end
  point.stop = (row[columns.stop] or ""):lower():match(".+")
  point.method, point.warning = row[columns.method], (row[columns.warning] or ""):match(".+")
  for _, key in ipairs { "failing", "by_run" } do
    point[key] = {}
    for item in (row[columns[key]] or ""):gmatch("%S+") do
      table.insert(point[key], tonumber(item) or item)
    end
  end
  return point
end

--- The curve with its link, as a result of its own.
---@param part Part
---@param points table[]
---@return Result
local function restored(part, points)
  local plain = native.decode_json(part.setup or check.fail("no row has its setup cell"))
  local curve = type(plain.curves) == "table" and plain.curves[1]
  if type(curve) ~= "table" then check.fail("its setup cell holds no curve") end
  -- A cell loses the spaces at its ends, and before version 6 a label's own apostrophe, which is no
  -- change of the label.
  local saved = cells.trimmed(tostring(curve.label))
  if part.label and part.label ~= saved and part.label ~= grouping.label(saved) then
    curve.label = part.label
  end
  curve.points, plain.curves = points, { curve }
  return document.to_result(plain)
end

---@param sheet Sheet
---@param columns table<string, integer>
---@param part Part
---@param notes Notes
---@return Result
local function read_part(sheet, columns, part, notes)
  local points, rows = {}, {}
  for _, row in ipairs(part.rows) do
    local point = point_of(sheet, row, columns)
    if point then curves.add_point(points, point, row, rows, notes) end
  end
  local is_whole, whole = pcall(restored, part, points)
  if is_whole then return whole end
  if native.signal() or whole:find("format version") then error(whole, 0) end
  local label = part.label or ("curve %g"):format(part.number)
  local note = part.setup and notes.doubt or notes.add
  note(notes, '"%s" has its numbers but not its link: %s', label, (whole:gsub("^curve 1: ", "")))
  return result.new { document.to_curve { label = label, kind = "data", points = points } }
end

---@param sheet Sheet
---@param notes Notes
---@return Result
function edited.read(sheet, notes)
  local columns, all = edited.columns(sheet), {}
  for i, part in ipairs(parts_of(sheet, columns)) do
    local one =
      check.within(("curve %g"):format(part.number), read_part, sheet, columns, part, notes)
    if i == 1 then all = one end
    if all.seed ~= one.seed or all.engine ~= one.engine or all.method ~= one.method then
      for _, key in ipairs { "seed", "engine", "method", "snr", "esn0", "stop" } do
        all[key] = nil -- they are not one sweep
      end
    end
    all[i] = one[1]
  end
  local unused = {}
  for name in pairs(columns) do
    unused[#unused + 1] = not check.position(name, results.CSV_COLUMNS)
        and name ~= ""
        and not name:find("^setup_%d+$")
        and not name:find("^options%.")
        and ('"%s"'):format(name)
      or nil
  end
  table.sort(unused)
  if unused[1] then notes:warn("passed over: %s", table.concat(unused, ", ")) end
  notes:skipped_lines(sheet)
  return all
end

return edited
