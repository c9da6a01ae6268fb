-- The curves of a MATLAB figure (.fig). That is a .mat file with a tree of structs, each with a
-- `type`, its `properties` and its `children`. An axes' `special` says which children are its labels.
local native = require "imlab.native"
local arrays = require "imlab.files.arrays"
local check = require "imlab.util.check"
local columns = require "imlab.files.columns"
local names = require "imlab.files.names"
local result = require "imlab.values.result"
local variables = require "imlab.files.variables"

local figure = {}

local X_LABEL, Y_LABEL = 2, 3

---@class FigureObject
---@field type any
---@field properties any
---@field children any
---@field special any

--- A struct array of one is a struct, and a cell of one text may be that text.
---@param value any
---@return any[]
local function list_of(value)
  return type(value) == "table" and value[1] ~= nil and value or { value }
end

---@param object any
---@param name string
---@return any
local function property(object, name)
  return type(object) == "table" and type(object.properties) == "table" and object.properties[name]
    or nil
end

--- A label's text, whose lines may be a cell.
---@param value any
---@return string
local function text_of(value)
  local lines = {}
  for _, line in ipairs(list_of(value)) do
    lines[#lines + 1] = type(line) == "string" and line:match("^.*%S") or nil
  end
  return table.concat(lines, " ")
end

---@param object FigureObject
---@return boolean
local function is_legend(object)
  return tostring(object.type):find("legend") ~= nil or property(object, "Tag") == "legend"
end

--- Gathers the objects that pass a test, without looking inside them or inside a legend.
---@param object any
---@param test fun(object: FigureObject): any
---@param found FigureObject[]
---@return FigureObject[]
local function gather(object, test, found)
  for _, child in ipairs(list_of(object.children)) do
    if type(child) == "table" and test(child) then
      found[#found + 1] = child
    elseif type(child) == "table" and not is_legend(child) then
      gather(child, test, found)
    end
  end
  return found
end

--- What an axis shows, by its label. TeX's marks are no part of its words.
---@param axes FigureObject
---@param which integer
---@return Variable
local function axis_meaning(axes, which)
  local place = native.is_array(axes.special) and native.parts(axes.special)[which]
  local label = text_of(property(list_of(axes.children)[place], "String"))
  local bare = label:gsub("\\math%a+", ""):gsub("\\[rib][mtf]", ""):gsub("\\text", "")
  local meaning = names.meaning(bare) --[[@as Variable]]
  meaning.path = label
  return meaning
end

--- Gives both axes their fields. Returns false if a label says that they show something else.
---@param x Variable
---@param y Variable
---@param notes Notes
---@return boolean
local function assign(x, y, notes)
  local is_snr, is_rate =
    check.position(x.quantity, names.AXES), check.position(y.quantity, names.RATES)
  local is_error = y.words.error or y.words.pe or y.rest == "p e"
  local could_be_snr = is_snr or x.path == "" or x.unit == "db" and (is_rate or x.rest == "")
  if not could_be_snr or not (is_rate or is_error or y.path == "") then
    notes:warn('the axes of "%s" against "%s" are passed over', y.path, x.path)
    return false
  end
  x.field, y.field = x.quantity == "esn0" and "esn0" or "snr", is_rate and y.quantity or "ber"
  local note = is_snr
    and is_rate
    and not columns.is_measure(y --[[@as Column]]) and notes.add or notes.warn
  local taken = ("%s against %s"):format(result.TITLES[y.field], result.TITLES[x.field])
  note(notes, '"%s" against "%s" is taken as %s', y.path, x.path, taken)
  y.words.bound = true -- a line may be one, and then pass 1
  return true
end

--- Older releases keep the lines' names only in the legend.
---@param tree FigureObject
---@param count integer of the figure's lines
---@return any[]
local function legend_names(tree, count)
  local legends = gather(tree, is_legend, {})
  local listed = not legends[2] and list_of(property(legends[1], "String")) or {}
  return #listed == count and listed or {}
end

---@param line FigureObject
---@param x Variable
---@param y Variable
---@param label string
---@return Curve
local function curve_of(line, x, y, label)
  local rates = native.parts(property(line, "YData"))
  local xs = property(line, "XData") or check.fail("it has no x values")
  x.values = type(xs) == "number" and arrays.of { { xs } } or xs
  local curve = variables.curve(y, x, rates, label)
  return curve[1] and curve or check.fail("it has no point")
end

---@param path string
---@param notes Notes
---@return Result
function figure.read(path, notes)
  local tree
  for name, variable in pairs((arrays.from_mat(path))) do
    tree = name:find("^hgS") and type(variable) == "table" and { children = variable } or tree
  end
  if not tree then
    check.fail(
      'it has no figure that imlab can read; in MATLAB, save it with savefig and without "compact"'
    )
  end
  local function is_line(object) return property(object, "YData") end
  local function is_axes(object) return object.type == "axes" and not is_legend(object) end
  local all, listed, number = {}, legend_names(tree, #gather(tree, is_line, {})), 0
  for _, axes in ipairs(gather(tree, is_axes, {})) do
    local x, y, lines =
      axis_meaning(axes, X_LABEL), axis_meaning(axes, Y_LABEL), gather(axes, is_line, {})
    local shows_rates = lines[1] and assign(x, y, notes)
    for _, line in ipairs(lines) do
      number = number + 1
      local label = text_of(property(line, "DisplayName") or listed[number]):match(".+")
        or ("line %d"):format(number)
      local ok, curve = pcall(curve_of, line, x, y, label)
      if shows_rates and not ok then notes:warn('"%s" is passed over: %s', label, curve) end
      all[#all + 1] = shows_rates and ok and curve or nil
    end
  end
  if not all[1] then
    check.fail(
      "it has no line of error rates against SNR%s",
      notes.lines[1] and "; " .. notes.lines[#notes.lines] or ""
    )
  end
  return result.new(all)
end

return figure
