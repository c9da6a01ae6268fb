-- An Excel workbook (.xlsx) as rows of cells, like those of a text. It is a zip archive of XML parts,
-- laid out by ECMA-376: a list of worksheets, a part for each, and shared tables of texts and styles.
local native = require "imlab.native"
local check = require "imlab.util.check"

local workbook = {}

local MOST_MEBIBYTES, MOST_CELLS = 32, 1 << 22

--- The number formats that are built in, and show a percentage.
local PERCENT_FORMATS = { ["9"] = true, ["10"] = true }

local NEEDED_PARTS = { "worksheet", "styles", "sharedStrings" }

---@class Element: table<integer|string, any> as native.decode_xml gives it
---@field tag string
---@field text string?

--- The parts that can hold cells or describe them, as text, by their paths under xl/.
---@param path string
---@return table<string, string>
local function read_parts(path)
  local zip <close> = native.zip(path)
  local parts, room = {}, MOST_MEBIBYTES << 20
  for name, size in zip.next, zip do
    local inner = name:match("^xl/([^/]*%.xml)$")
      or name:match("^xl/(worksheets/[^/]*)$")
      or name:match("^xl/(_rels/.*)")
    if inner and size > room then
      check.fail("its worksheets unpack to more than %d MiB, which is the limit", MOST_MEBIBYTES)
    end
    if inner then
      parts[inner], room = zip:read(size), room - size
    end
  end
  return parts
end

--- An element's children with this name.
---@param element Element?
---@param tag string
---@return Element[]
local function children(element, tag)
  local found = {}
  for _, child in ipairs(element or {}) do
    found[#found + 1] = child.tag == tag and child or nil
  end
  return found
end

---@param part string?
---@return Element?
local function parsed(part) return part and native.decode_xml(part) end

--- A text, which comes in runs where its parts have different fonts.
---@param element Element?
---@return string
local function text_of(element)
  local pieces = {}
  for _, child in ipairs(element or {}) do
    pieces[#pieces + 1] = child.tag == "t" and child.text
      or child.tag == "r" and text_of(child)
      or nil
  end
  return table.concat(pieces)
end

--- Which styles show a number as a percentage, by their numbers from 0.
---@param styles Element?
---@return table<string, boolean>
local function percent_styles(styles)
  local formats, found = check.copy(PERCENT_FORMATS), {}
  for _, format in ipairs(children(children(styles, "numFmts")[1], "numFmt")) do
    local code = (format["@formatCode"] or ""):gsub('"[^"]*"', ""):gsub("\\.", "")
    formats[format["@numFmtId"] or ""] = code:find("%", 1, true) ~= nil
  end
  for i, style in ipairs(children(children(styles, "cellXfs")[1], "xf")) do
    found[tostring(i - 1)] = formats[style["@numFmtId"]]
  end
  return found
end

---@class SharedParts
---@field texts Element[]
---@field is_percent table<string, boolean>

--- A cell as it is shown, but with all its digits.
---@param cell Element
---@param shared SharedParts
---@return string
local function shown(cell, shared)
  local kind, value = cell["@t"] or "n", (children(cell, "v")[1] or {}).text
  if kind == "inlineStr" then return text_of(children(cell, "is")[1]) end
  if not value then return children(cell, "f")[1] and "a formula without its value" or "" end
  local number = tonumber(value)
  if kind == "s" then return text_of(shared.texts[(number or -1) + 1]) end
  if kind == "b" then return number == 1 and "TRUE" or "FALSE" end
  local is_percent = kind == "n" and number and shared.is_percent[cell["@s"]]
  return is_percent and ("%.15g%%"):format(100 * number) or value
end

--- The column of a place such as "AB7".
---@param place string?
---@return integer?
local function column_of(place)
  local column = 0
  for letter in (place or ""):match("^%u?%u?%u?"):gmatch(".") do
    column = 26 * column + letter:byte() - 64
  end
  return column > 0 and column or nil
end

--- Rows of equal width, as a spreadsheet exports them.
---@param worksheet Element?
---@param shared SharedParts
---@return Row[]
local function rows_of(worksheet, shared)
  local rows, width, line = {}, 0, 0
  for i, element in ipairs(children(children(worksheet, "sheetData")[1], "row")) do
    local column = 0
    line = math.tointeger(tonumber(element["@r"] or "")) or line + 1
    rows[i] = { line = line }
    for _, cell in ipairs(children(element, "c")) do
      column = column_of(cell["@r"]) or column + 1
      rows[i][column] = shown(cell, shared)
      width = rows[i][column] ~= "" and math.max(width, column) or width
    end
  end
  if #rows * width > MOST_CELLS then
    check.fail("it has more than %d cells, which is the limit", MOST_CELLS)
  end
  for _, row in ipairs(rows) do
    for column = 1, width do
      row[column] = row[column] or ""
    end
  end
  return rows
end

--- The worksheets in their order, or the one that is named.
---@param path string
---@param wanted any
---@return {name: string, rows: Row[]}[]
function workbook.read(path, wanted)
  local parts, targets, names, found = read_parts(path), {}, {}, {}
  if not parts["workbook.xml"] then check.fail("it is no Excel workbook") end
  for _, relation in ipairs(parsed(parts["_rels/workbook.xml.rels"]) or {}) do
    local target = (relation["@Target"] or ""):gsub("^/xl/", "")
    local is_needed = check.position((relation["@Type"] or ""):match("[^/]*$"), NEEDED_PARTS)
    if is_needed and not parts[target] then check.fail("it is damaged: %s is missing", target) end
    targets[relation["@Id"] or ""] = target
  end
  local shared = {
    texts = children(parsed(parts["sharedStrings.xml"]), "si"),
    is_percent = percent_styles(parsed(parts["styles.xml"])),
  }
  for i, sheet in ipairs(children(children(parsed(parts["workbook.xml"]), "sheets")[1], "sheet")) do
    local target = targets[sheet["@id"]] or ""
    names[i] = sheet["@name"] or ""
    if wanted == nil or wanted == i or wanted == names[i] then
      found[#found + 1] = { name = names[i], rows = rows_of(parsed(parts[target]), shared) }
      parts[target] = nil
    end
  end
  if wanted ~= nil and not found[1] then check.choice("sheet", wanted, names) end
  return found
end

return workbook
