-- What Python may ask for, by a request's `action`. Each fills in the answer.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local calls = require "imlab.python.calls"
local catalogue = require "imlab.python.catalogue"
local check = require "imlab.util.check"
local differences = require "imlab.values.differences"
local im = require "imlab.im"
local parent = require "imlab.python.parent"
local places = require "imlab.python.places"
local text = require "imlab.util.text"
local value = require "imlab.util.value"
local wire = require "imlab.own.wire"

--- `error_class` is the name of one of Python's exceptions, where imlab.Error would not do.
---@type table<string, fun(request: table, answer: table)>
local requests = {}

local BITS = {}
for _, signal in ipairs(native.signals) do
  BITS[signal.name] = signal.is_bits
end

--- An empty table is a list, unless it has one of these names.
local DICTS = { options = true, stop = true, differences = true }

function requests.nothing() end

function requests.catalogue(_, answer) answer.result = catalogue.all() end

function requests.help(request, answer)
  answer.result = catalogue.in_python(require("imlab.help").text(request.name))
end

--- Several values come as `results`.
function requests.call(request, answer)
  local owner, code, name = request.owner, im, request.name
  if owner ~= nil then
    code, name = owner[name], parent.class_of(owner) .. ":" .. name
  else
    for key in name:gmatch("%.([%w_]+)") do
      code = code[key]
    end
  end
  local call = { arguments = request.arguments or {}, keywords = request.keywords or {}, nones = request.nones or {} }
  local returned = calls.make(name, code, owner, call)
  if owner ~= nil and rawequal(returned[1], owner) then
    answer.is_owner = true
  elseif returned.n > 1 then
    answer.results = {}
    for i = 1, returned.n do
      answer.results[i] = { returned[i] }
    end
  else
    answer.result = places.to_python(owner, owner ~= nil and request.name or "", returned[1])
  end
end

--- The next value of a function for a `for` loop.
function requests.next(request, answer) answer.result = request.owner() end

---@param owner any
---@return string[]
local function names_of(owner)
  local names = check.copy(catalogue.fields(parent.class_of(owner)))
  return value.names(owner) and names or text.append(names, check.sorted_keys(owner))
end

function requests.names(request, answer) answer.result = check.sorted_keys(request.owner) end

--- A method that the catalogue lacks is answered with `is_method`.
function requests.get(request, answer)
  local owner, name = request.owner, request.name
  local class = parent.class_of(owner)
  local is_read, found = pcall(function() return owner[name] end)
  if found == nil or not is_read then
    local names = names_of(owner)
    answer.error_class = not check.position(name, names) and "AttributeError" or nil
    if not is_read then error(found, 0) end
    if answer.error_class then check.fail('a %s has no field "%s"%s', class, name, check.hint(name, names)) end
  end
  if class == "curve" and not owner[1] and check.position(name, catalogue.NUMBERS) then
    found = wire.packed("f8", { 0 }, {})
  end
  answer.is_method, answer.is_dict = type(found) == "function", DICTS[name]
  answer.is_bits, answer.is_read_only = class == "frame" and BITS[name], value.names(owner) ~= nil
  answer.result = not answer.is_method and places.to_python(owner, name, found) or nil
  if found == false then answer.result = false end
end

function requests.set(request)
  local owner, name = request.owner, request.name
  if not value.names(owner) and name ~= "label" then
    check.fail("a %s cannot be changed, but for a curve's label", parent.class_of(owner))
  end
  if name == "label" then check.text(name, request.given) end
  local is_set, problem = pcall(function() owner[name] = request.given end)
  if not is_set then error(catalogue.in_python(tostring(problem)), 0) end
end

function requests.length(request, answer) answer.result = #request.owner end

--- The place of a subscript of Python's.
---@param request table
---@param answer table
---@return integer
local function place_of(request, answer)
  local index, length = request.index, #request.owner
  if index >= -length and index < length then return index % length + 1 end
  answer.error_class = "IndexError"
  local class = parent.class_of(request.owner)
  if length == 0 then check.fail("index %d is not allowed, since this %s is empty", index, class) end
  check.fail("index %d is not allowed; this %s has 0 to %d", index, class, length - 1)
  return index
end

function requests.item(request, answer)
  local item = request.owner[place_of(request, answer)]
  answer.result = getmetatable(request.owner) == "lut" and places.shifted(item, -1) or item
  answer.is_read_only = true
end

function requests.set_item(request, answer)
  local class = parent.class_of(request.owner)
  if class ~= "lut" then check.fail("a %s cannot be changed; make a new one", class) end
  request.owner[place_of(request, answer)] = places.shifted(request.given, 1)
end

function requests.equal(request, answer) answer.result = request.owner == request.given end

function requests.show(request, answer)
  answer.result = type(request.owner) == "function" and "batches" or tostring(request.owner)
end

function requests.html(request, answer) answer.result = require("imlab.reports.html")(request.owner) end

--- A link's parameters and options as the cells of a table.
---@param link Link
---@return table[] each a name and its value
local function cells_of(link)
  local cells = { { "efficiency", link.efficiency } }
  for _, key in ipairs(differences.all_keys { link }) do
    local option = key:match("^options%.(.*)")
    local cell = (option and link.options or link)[option or key]
    if not option and type(cell) == "table" then cell = Link.brief(link, key) end
    cells[#cells + 1] = { key, cell }
  end
  return cells
end

--- For a DataFrame: each curve's label, kind and link, and its points' own fields.
function requests.rows(request, answer)
  answer.result = {}
  for i, curve in ipairs(getmetatable(request.owner) == "curve" and { request.owner } or request.owner) do
    local rows = {}
    for j, point in ipairs(curve) do
      rows[j] = {}
      for _, key in ipairs(catalogue.fields("point")) do
        if point[key] and type(point[key]) ~= "table" then table.insert(rows[j], { key, point[key] }) end
      end
    end
    local link = curve.link and cells_of(curve.link) or {}
    answer.result[i] = { label = curve.label, kind = curve.kind, link = link, points = rows }
  end
end

return requests
