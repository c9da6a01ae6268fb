-- A result's document as JSON, CSV and a MAT-file.
local native = require "imlab.native"
local check = require "imlab.check"
local document = require "imlab.files.document"
local serialize = require "imlab.serialize"
local text = require "imlab.text"

local results = {}

local LINK_COLUMNS = { "scheme", "tx", "rx", "n", "k", "mod", "detector", "channel" }

---@param plain table
---@return string
function results.json(plain) return native.encode_json(plain) .. "\n" end

--- The numeric fields that some point has.
---@param plain table
---@return string[]
local function numbers_in(plain)
  local present, keys = { snr = true, ber = true }, {}
  for _, curve in ipairs(plain.curves) do
    for key in pairs(curve.points[1] or {}) do
      present[key] = true
    end
  end
  for _, key in ipairs(document.NUMBERS) do
    keys[#keys + 1] = present[key] and key or nil
  end
  return keys
end

--- A spreadsheet runs text that begins like a formula, unless an apostrophe comes first.
---@param content any
---@return string
local function cell(content)
  if type(content) == "number" then return serialize.number(content) end
  if type(content) == "table" then content = content.name or "own" end
  content = (content or ""):gsub("^%s*[=+@-]", "'%0"):gsub("^[\t\r]", "'%0")
  return content:find('[,;"%c]') and '"' .. content:gsub('"', '""') .. '"' or content
end

--- What the columns cannot hold: the document, with this curve alone and without its points.
---@param plain table
---@param curve table
---@return string
local function setup_of(plain, curve)
  local setup = check.copy(plain)
  setup.curves =
    { { label = curve.label, kind = curve.kind, seed = curve.seed, link = curve.link } }
  return native.encode_json(setup, true)
end

---@param plain table
---@return string
function results.csv(plain)
  local numbers = numbers_in(plain)
  local heading =
    text.append(text.append(text.append({ "label" }, numbers), { "stop" }), LINK_COLUMNS)
  local lines = { table.concat(text.append(heading, { "curve", "failing", "setup" }), ",") }
  for number, curve in ipairs(plain.curves) do
    for i = 1, math.max(#curve.points, 1) do
      local point, cells = curve.points[i] or {}, { cell(curve.label) }
      for _, key in ipairs(numbers) do
        cells[#cells + 1] = cell(point[key])
      end
      cells[#cells + 1] = cell(point.stop)
      for _, key in ipairs(LINK_COLUMNS) do
        cells[#cells + 1] = cell(curve.link and curve.link[key])
      end
      text.append(cells, {
        cell(number),
        table.concat(point.failing or {}, " "),
        i == 1 and cell(setup_of(plain, curve)) or "",
      })
      lines[#lines + 1] = table.concat(cells, ",")
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

---@param sheet Sheet
---@return boolean
function results.is_saved_csv(sheet)
  return sheet:column("^setup$") ~= nil and sheet:column("^curve$") ~= nil
end

---@param sheet Sheet
---@param row Row
---@param columns table<string, integer>
---@return table?
local function point_of(sheet, row, columns)
  if sheet:text(row, columns.snr) .. sheet:text(row, columns.ber) == "" then return end
  local stop = sheet:text(row, columns.stop)
  local point = { failing = {}, stop = stop ~= "" and stop:lower() or nil }
  for _, key in ipairs(document.NUMBERS) do
    if sheet:text(row, columns[key]) ~= "" then point[key] = sheet:number(row, columns[key]) end
  end
  for index in sheet:text(row, columns.failing):gmatch("%S+") do
    point.failing[#point.failing + 1] = tonumber(index) or index
  end
  return point
end

---@param sheet Sheet
---@return table
function results.from_csv(sheet)
  local plain, curves, points, columns = {}, {}, {}, {}
  for _, key in ipairs(text.append({ "stop", "failing", "curve", "setup" }, document.NUMBERS)) do
    columns[key] = sheet:column("^" .. key:gsub("_", " ") .. "$")
  end
  for _, row in ipairs(sheet.rows) do
    local number = check.integer(
      ("line %d: curve"):format(row.line),
      sheet:number(row, columns.curve),
      1,
      document.MOST_CURVES
    )
    local setup = sheet:text(row, columns.setup)
    if setup ~= "" then
      plain = check.within(("line %d, column setup"):format(row.line), native.decode_json, setup)
      curves[number] = type(plain.curves) == "table"
          and type(plain.curves[1]) == "table"
          and plain.curves[1]
        or nil
    end
    points[number] = text.append(points[number] or {}, { point_of(sheet, row, columns) })
  end
  plain.curves = {}
  for number = 1, document.MOST_CURVES do
    if points[number] then
      local curve = curves[number]
        or check.fail("curve %d has lost the row with its setup cell", number)
      curve.points, plain.curves[#plain.curves + 1] = points[number], curve
    end
  end
  return plain
end

---@param plain table
---@return string
function results.mat(plain)
  local fields, numbers = {}, numbers_in(plain)
  for _, curve in ipairs(plain.curves) do
    fields[#fields + 1] = { "label", curve.label }
    for _, key in ipairs(numbers) do
      local column = {}
      for i, point in ipairs(curve.points) do
        column[i] = point[key]
      end
      fields[#fields + 1] = { key, column[1] and native.array_methods.copy(column) or false }
    end
  end
  local json = native.encode_json(plain, true)
  if #json >= 1 << 30 then
    check.fail("this result is too large for a .mat file; save its curves one by one")
  end
  return native.encode_mat({ { "imlab_json", json } }, "curves", fields, #plain.curves)
end

return results
