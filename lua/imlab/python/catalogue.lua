-- What Python is told of `im`: its functions and classes, with the parameters and the text of their help.
local native = require "imlab.native"
local check = require "imlab.util.check"
local help = require "imlab.help"
local im = require "imlab.im"
local keys_for = require "imlab.help.keys"
local result = require "imlab.values.result"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local catalogue = {}

---@class Signature
---@field name string such as "im.sweep" or "link:with"
---@field text string
---@field places string[] the parameters that go by their place
---@field rest string? the name of any number of further ones
---@field keys string[] its options
---@field is_open boolean it may have other options too
---@field takes_options boolean after its places
---@field is_table boolean Lua gives it all in one table

--- The modules that define a class, and are loaded only when needed.
for _, module in ipairs { "compare", "values.frame", "values.recording" } do
  require("imlab." .. module)
end

---@type table<string, Topic>
local topics = {}
for _, chapter in ipairs(help.chapters) do
  for _, topic in ipairs(chapter.topics) do
    topics[topic.name] = topic
  end
end
topics["curve:plot"], topics["curve:save"] = topics["result:plot"], topics["result:save"]

--- A text of imlab's, with Python's spelling of its calls.
---@param words string
---@return string
function catalogue.in_python(words)
  ---@param class string
  ---@param method string
  ---@return string?
  local function with_dot(class, method)
    if not (value.classes[class] or topics[class .. ":" .. method]) then return nil end
    return class .. "." .. (method == "with" and "with_" or method)
  end
  words = words:gsub("(%a+):([%a_]+)", with_dot):gsub('%f[%w.]help%("', 'im.help("')
  return (words:gsub("(%a%.[%w_]+)(%b{})", function(name, braces) return name .. "(" .. braces:sub(2, -2) .. ")" end))
end

---@param topic Topic?
---@return string
local function docstring(topic)
  if not topic then return "" end
  local paragraphs = {}
  for i, paragraph in ipairs(text.paragraphs(catalogue.in_python(topic.text), 88)) do
    paragraphs[i] = table.concat(paragraph.lines, "\n")
  end
  paragraphs[#paragraphs + 1] = "An example in Lua, which counts from 1 where Python counts from 0:"
  return table.concat(paragraphs, "\n\n") .. "\n\n  " .. topic.example:gsub("\n", "\n  ")
end

--- For a function without a topic of its own, a call such as "(a, b)" from its code.
---@param name string
---@param code function
---@return string
local function call_of_code(name, code)
  local info, names = debug.getinfo(code, "u"), {}
  for i = name:find(":") and 2 or 1, info.nparams do
    names[#names + 1] = debug.getlocal(code, i)
  end
  names[#names + 1] = info.isvararg and "..." or nil
  return "(" .. table.concat(names, ", ") .. ")"
end

--- Reads a call as the help writes it, such as "im.theory(link, kind, snr, {label=})".
---@param name string
---@param call string
---@return Signature
local function parse(name, call)
  call = call:gsub("function%b()[ .a-z]*", "function"):match("[({].*")
  local is_table, options = call:find("^{") ~= nil, call:match("%b{}")
  local signature = { name = name, places = {}, keys = {}, is_table = is_table }
  for word in (is_table and "" or call:gsub("%b{}", "options")):gmatch("[%w_.]+") do
    signature.takes_options = word == "options"
    signature.rest = word == "..." and "more" or nil
    if word ~= "options" and word ~= "..." then table.insert(signature.places, word) end
  end
  for key in (options or ""):gmatch("([%w_]+)=") do
    if key ~= "key" and key ~= "signal" then table.insert(signature.keys, key) end
  end
  if is_table then
    local listed = call:match("^{(%a+), %.%.%.") or call == "{...}" and "value"
    signature.rest = listed and listed .. "s" or nil
    signature.places = not listed and check.copy(signature.keys) or {}
    if call:find("%.%.%.") and not listed then signature.places = {} end
  end
  return signature
end

--- What the help says in its text, and not in its first line.
local CALLS = {
  ["im.math.slice"] = "(x, from, to, step)",
  ["im.complexity"] = "{link, ..., vary=}",
  ["im.constellation"] = "{point, ..., variable=, sheet=}",
}

---@type table<string, Signature>
local signatures = {}

---@param name string
---@param code function
---@return Signature
function catalogue.signature(name, code)
  if signatures[name] then return signatures[name] end
  local topic = topics[name]
  local signature = parse(name, CALLS[name] or topic and topic.call or call_of_code(name, code))
  local has_options = signature.is_table or signature.takes_options
  local known = has_options and keys_for(name == "frame:plot" and "plot.llr" or name)
  for _, key in ipairs(known or {}) do
    if not check.position(key, signature.keys) then table.insert(signature.keys, key) end
  end
  signature.is_open = has_options and (not known or name == "im.plot")
  signature.text, signatures[name] = docstring(topic or topics[name:match("^(.*)%.")]), signature
  return signature
end

--- A table of `im`: its plain values, its functions' signatures, and its tables likewise.
---@param name string
---@param members table
---@return table
local function describe_table(name, members)
  local described = { constants = {}, functions = {}, tables = {}, text = docstring(topics[name]) }
  described.call = getmetatable(members) and catalogue.signature(name, getmetatable(members).__call)
  for _, key in ipairs(check.sorted_keys(members)) do
    local member, path = members[key], name .. "." .. key
    if type(member) == "function" then
      table.insert(described.functions, catalogue.signature(path, member))
    elseif type(member) == "table" then
      table.insert(described.tables, { key, describe_table(path, member) })
    else
      table.insert(described.constants, { key, member })
    end
  end
  return described
end

--- The numbers of a point: those in the table of help("result"), and those of other experiments.
local NUMBERS = {}
local POINT_WORDS = { "axis", "stop", "method", "warning", "failing" }
for names in topics.result.text:gmatch("\n  (%l[%w_, ]-)  ") do
  for name in names:gmatch("[%w_]+") do
    if not check.position(name, POINT_WORDS) then table.insert(NUMBERS, name) end
  end
end
text.append(NUMBERS, { "snr_low", "snr_high", "esn0_low", "esn0_high", "rate", "papr", "ccdf", "count" })
catalogue.NUMBERS = NUMBERS

--- Results are ordinary tables, in which any of these may be absent.
local TABLES = {
  result = {
    methods = result.Result,
    fields = { "seed", "engine", "method", "stop", "snr", "esn0", "notes" },
  },
  curve = { methods = result.Curve, fields = text.append({ "label", "link", "kind", "reason" }, NUMBERS) },
  point = { methods = result.Point, fields = text.append(text.append(check.copy(NUMBERS), POINT_WORDS), { "link" }) },
}

--- The fields that a value of this class has, or may have.
---@param name string
---@return string[]
function catalogue.fields(name)
  local class = value.classes[name]
  return class and check.sorted_keys(class.fields) or TABLES[name] and TABLES[name].fields or {}
end

--- The help on a link's parameters and a frame's signals.
local FIELD_HELP = { link = {}, frame = {} }
for _, parameter in ipairs(native.parameters) do
  FIELD_HELP.link[parameter.key] = parameter.help
end
for _, signal in ipairs(native.signals) do
  FIELD_HELP.frame[signal.name] = signal.axes .. ": " .. signal.help
end

local MAKERS = { frame = "link:frame", comparison = "im.compare", curve = "result", point = "result" }

---@param name string
---@return table
local function describe_class(name)
  local class = value.classes[name] or TABLES[name]
  local described = { name = name, fields = {}, methods = {} }
  described.text = docstring(topics["im." .. name] and not TABLES[name] and topics["im." .. name]
    or topics[MAKERS[name] or name])
  described.is_list = name == "result" or name == "curve" or class.item ~= nil
  for i, field in ipairs(catalogue.fields(name)) do
    described.fields[i] = { field, FIELD_HELP[name] and FIELD_HELP[name][field] or "" }
  end
  for i, method in ipairs(check.sorted_keys(class.methods)) do
    described.methods[i] = catalogue.signature(name .. ":" .. method, class.methods[method])
  end
  return described
end

---@return {im: table, classes: table[]}
function catalogue.all()
  local classes = {}
  for _, name in ipairs(text.append(check.sorted_keys(value.classes), check.sorted_keys(TABLES))) do
    classes[#classes + 1] = name ~= "workspace" and describe_class(name) or nil
  end
  return { im = describe_table("im", im), classes = classes }
end

return catalogue
