-- Loading, by a file's extension. Every format of other people's gives one of two plain things, sheets
-- of cells or named arrays, and the same code then finds the curves in them.
local native = require "imlab.native"
local Notes = require "imlab.files.notes"
local Sheet = require "imlab.files.sheet"
local arrays = require "imlab.files.arrays"
local cells = require "imlab.files.cells"
local check = require "imlab.util.check"
local curves = require "imlab.files.curves"
local document = require "imlab.files.document"
local edited = require "imlab.files.edited"
local foreign = require "imlab.files.foreign"
local result = require "imlab.values.result"
local samples = require "imlab.files.samples"
local text = require "imlab.util.text"
local variables = require "imlab.files.variables"

local readers = {}

local TYPED_MEBIBYTES = 32

---@alias SheetReader fun(sheets: Sheet[], options: table, notes: Notes): any

---@param path string
---@return string
local function extension_of(path) return (path:match("%.(%w+)$") or ""):lower() end

--- A text file, and whether imlab saved it. If not, it is as a terminal would show it.
---@param path string
---@param notes Notes
---@return string
---@return boolean
local function text_of(path, notes)
  local is_saved = cells.saved_delimiter((native.read_start(path, 4096):gsub("%z", ""))) ~= nil
  local content = native.decode_text(native.read(path, is_saved and 1024 or TYPED_MEBIBYTES))
  return is_saved and content or require("imlab.files.terminal").shown(content, notes), is_saved
end

--- What `read` makes of each worksheet. Among several, those that it refuses are passed over.
---@param path string
---@param read SheetReader
---@param options table
---@param notes Notes
---@return any[]
local function from_workbook(path, read, options, notes)
  local worksheets, made, refusals =
    require("imlab.files.workbook").read(path, options.sheet), {}, {}
  options = check.copy(options)
  options.sheet = nil
  for _, worksheet in ipairs(worksheets) do
    local own = Notes.new(worksheets[2] and worksheet.name .. ".xlsx" or path)
    local ok, outcome = pcall(
      function() return read(Sheet.parse(cells.tidied(worksheet.rows, "\t"), "\t"), options, own) end
    )
    if not ok and native.signal() then error(outcome, 0) end
    if ok then
      made[#made + 1] = { name = worksheet.name, value = outcome }
      notes:include(own, worksheets[2] and ('sheet "%s": '):format(worksheet.name) or "")
    elseif worksheet.rows[1] then
      refusals[#refusals + 1] = ('sheet "%s": %s'):format(worksheet.name, outcome)
    end
  end
  if not made[1] then
    check.fail("%s", refusals[1] and table.concat(refusals, "; ") or "it is empty")
  end
  for _, refusal in ipairs(refusals) do
    notes:warn("passed over %s", refusal)
  end
  return made
end

---@type SheetReader
local function curves_in(sheets, options, notes)
  if not sheets[2] and not next(options) and edited.columns(sheets[1]) then
    return edited.read(sheets[1], notes)
  end
  return curves.read(sheets, options, notes)
end

---@alias Format fun(path: string, options: table?, notes: Notes): any

---@type Format
local function read_text(path, options, notes)
  local content, is_saved = text_of(path, notes)
  local lists = not is_saved and require("imlab.files.lists").read(content)
  if lists then return variables.curves(lists, options or {}, notes) end
  return curves_in(Sheet.parse(cells.rows(content)), options or {}, notes)
end

--- The curves of several worksheets have those in their labels.
---@type Format
local function read_workbook(path, options, notes)
  local made, all = from_workbook(path, curves_in, options or {}, notes), {}
  for _, worksheet in ipairs(made[2] and made or {}) do
    local name = text.safe(worksheet.name)
    for _, curve in ipairs(worksheet.value) do
      curve.label = curve.label:sub(1, #name) == name and curve.label or name .. ", " .. curve.label
      all[#all + 1] = curve
    end
  end
  return made[2] and result.new(all) or made[1].value
end

--- A saved result, the file's variables, or with options the curves among them.
---@type Format
local function read_variables(path, options, notes)
  local found = arrays.read(path, extension_of(path), notes)
  if type(found.imlab_json) == "string" and not next(options or {}) then
    return document.to_result(native.decode_json(found.imlab_json))
  end
  if next(found) == nil then
    check.fail("it has nothing that imlab can take; %s", notes.lines[#notes.lines] or "it is empty")
  end
  return options and variables.curves(found, options, notes) or found
end

--- An array, or with the SNRs for it, its curves.
---@type Format
local function read_array(path, options, notes)
  local array = native.decode_npy(native.read(path, arrays.MEBIBYTES))
  if not options or not next(options) then return array end
  if not curves.axis_values(options) then
    check.fail(
      "options name the columns or variables of a file, and a .npy has none; give snr the values"
    )
  end
  local name = path:match("([^/]*)%.%w+$")
  options = check.copy(options)
  options[variables.rate_of(name)] = name
  return variables.curves({ [name] = array }, options, notes)
end

---@type Format
local function read_json(path)
  local content = native.decode_text(native.read(path, 1024))
  if not content:find("imlab-", 1, true) then check.fail("%s", foreign.advice(path, "json")) end
  return document.to_result(native.decode_json(content))
end

---@type table<string, Format>
local FORMATS = {
  json = read_json,
  csv = read_text,
  tsv = read_text,
  txt = read_text,
  dat = read_text,
  log = read_text,
  out = read_text,
  xlsx = read_workbook,
  fig = function(path, _, notes) return require("imlab.files.figure").read(path, notes) end,
  npy = read_array,
  npz = read_variables,
  mat = read_variables,
  h5 = read_variables,
  hdf5 = read_variables,
}
for extension in pairs(samples.TYPES) do
  FORMATS[extension] = samples.load
end

--- Runs a format's reader. Its errors get the file's name, and its warnings wait for its success.
---@param path string
---@param format Format
---@param options table?
---@return any
local function load(path, format, options)
  local _ <close> = native.plain_locale()
  local start = native.read_start(path, 256)
  if format ~= samples.load then foreign.check(path, start) end -- samples may begin with any bytes
  if options and options.sheet ~= nil and extension_of(path) ~= "xlsx" then
    check.fail("sheet chooses a worksheet of an .xlsx file, and %s is none", path)
  end
  local notes = Notes.new(path)
  return notes:close(check.within("cannot load " .. path, format, path, options, notes))
end

--- What im.load gives.
---@param path any
---@param options table?
---@return any
function readers.any(path, options)
  if type(path) == "string" then foreign.check(path) end
  if type(path) == "string" and check.position(extension_of(path), { "tex", "md" }) then
    check.fail(
      "%s is a table for a paper, and does not load again; save as .json, .csv or .mat",
      path
    )
  end
  local extension = check.extension(path, check.sorted_keys(FORMATS))
  options = options and check.options("im.load", options, curves.keys)
  if next(options or {}) and (extension == "json" or extension == "fig") then
    check.fail(
      "cannot load %s: options name the columns or variables of a file, and a .%s has none",
      path,
      extension
    )
  end
  return load(path, FORMATS[extension], options)
end

--- What `read` makes of the one table in a text or a workbook.
---@param path any
---@param read SheetReader
---@param options table
---@return any
function readers.table(path, read, options)
  if type(path) ~= "string" then check.refuse("file", path, "a file name") end
  return load(path, function(_, _, notes)
    if extension_of(path) ~= "xlsx" then
      return read(Sheet.parse(cells.rows((text_of(path, notes)))), options, notes)
    end
    local made = from_workbook(path, read, options, notes)
    if made[2] then
      check.fail(
        '"%s" and "%s" could both be meant; choose one with sheet',
        made[1].name,
        made[2].name
      )
    end
    return made[1].value
  end, options)
end

return readers
