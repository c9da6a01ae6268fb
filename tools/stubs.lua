-- Prints the Python package's type stubs, from the catalogue of which it makes its functions:
--   scripts/run tools/stubs.lua > python/imlab/__init__.pyi
local native = require "imlab.native"
local Link = require "imlab.values.link"
local catalogue = require "imlab.python.catalogue"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local HEAD = [[
# tools/stubs.lua writes this file.
import builtins
from typing import Any, Iterator, overload

from numpy.typing import NDArray

from ._errors import Error as Error, ImlabWarning as ImlabWarning

_Array = NDArray[Any]
__version__: str

def help(topic: Any = ...) -> None: ...]]

--- By type, the functions that return it and the fields that hold it. A class's maker returns it too.
local TYPES = {
  Link = "link:with frame.link curve.link point.link recording.link",
  Frame = "link:frame frame:step frame:back frame:run frame:next frame:next_error frame:copy frame:set "
    .. "point:frame recording:frame comparison.a comparison.b",
  Result = "im.sweep im.required_snr im.papr",
  Curve = "im.theory im.rate",
  Lut = "im.lut.paper im.lut.combinatorial im.lut.lexicographic im.lut.design im.lut.load lut:swap",
  Channel = "im.channel.load recording:channel",
  Comparison = "im.compare",
  Recording = "im.receive",
  _Array = "im.zeros im.eye im.solve im.inverse im.fft im.ifft",
  ["Iterator[Any]"] = "im.batches",
  float = "link:n0",
  str = "frame:explain curve.label curve.kind",
}
local ITEMS = { result = "Curve", curve = "Point", lut = "builtins.list[int]" }
local KEYWORDS = { with = true, from = true }

local all, type_of = catalogue.all(), {}
for name, users in pairs(TYPES) do
  for user in users:gmatch("%S+") do
    type_of[user] = name
  end
end
for _, signal in ipairs(native.signals) do
  type_of["frame." .. signal.name] = "_Array"
end
for _, name in ipairs(catalogue.NUMBERS) do
  type_of["curve." .. name] = "_Array"
end

---@param name string
---@return string
local function class_name(name) return (name:gsub("^.", string.upper)) end

---@param given any
---@return string
local function type_of_value(given)
  return math.type(given) == "integer" and "int" or type(given) == "number" and "float" or "str"
end

for _, class in ipairs(all.classes) do
  type_of["im." .. class.name] = class_name(class.name)
end
for _, key in ipairs(Link.DERIVED) do
  local sample = Link.make()[key]
  type_of["link." .. key] = native.is_array(sample) and "_Array" or type_of_value(sample)
end

---@param name string
---@return string
local function python_name(name) return KEYWORDS[name] and name .. "_" or name end

---@param signature Signature
---@param indent string a method has one
---@param name string?
local function print_function(signature, indent, name)
  local parameters = { indent ~= "" and "self," or nil }
  for _, place in ipairs(signature.places) do
    parameters[#parameters + 1] = python_name(place) .. ": Any = ...,"
  end
  local star = #parameters + 1
  for _, key in ipairs(signature.keys) do
    if not check.position(key, signature.places) then parameters[#parameters + 1] = key .. ": Any = ...," end
  end
  if signature.rest or parameters[star] then
    table.insert(parameters, star, signature.rest and "*" .. signature.rest .. ": Any," or "*,")
  end
  parameters[#parameters + 1] = signature.is_open and "**options: Any," or nil
  local lines = text.wrap(parameters, 88)
  local listed = lines[2] and ("\n    " .. table.concat(lines, "\n    ") .. "\n"):gsub("\n", "\n" .. indent)
    or (lines[1] or ""):gsub(",$", "")
  name = name or python_name(signature.name:match("[%w_]+$"))
  local summary = (signature.text:gsub("\n", " "):match("^.-%l%.%f[ %z]") or ""):gsub('[\\"]', "\\%0")
  local has_own_help = summary ~= "" and not signature.name:find("^im%.math%.")
  local body = has_own_help and ('\n%s    """%s"""'):format(indent, summary) or " ..."
  print(("%sdef %s(%s) -> %s:%s"):format(indent, name, listed, type_of[signature.name] or "Any", body))
end

---@param class table
local function print_class(class)
  print(("\nclass %s:"):format(class_name(class.name)))
  for _, field in ipairs(class.fields) do
    print(("    %s: %s"):format(field[1], type_of[class.name .. "." .. field[1]] or "Any"))
  end
  if class.is_list then
    print((([[
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[ITEM]: ...
    @overload
    def __getitem__(self, index: int) -> ITEM: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[ITEM]: ...]]):gsub("ITEM", ITEMS[class.name] or "Any")))
  end
  if class.name == "lut" then print("    def __setitem__(self, index: int, row: Any) -> None: ...") end
  if class.name == "result" or class.name == "curve" then print("    def to_pandas(self) -> Any: ...") end
  for _, method in ipairs(class.methods) do
    print_function(method, "    ")
  end
end

---@param members table
---@param indent string
local function print_members(members, indent)
  for _, constant in ipairs(members.constants) do
    print(("%s%s: %s"):format(indent, constant[1], type_of_value(constant[2])))
  end
  if members.call then print_function(members.call, indent, "__call__") end
  for _, signature in ipairs(members.functions) do
    print_function(signature, indent)
  end
  for _, inner in ipairs(members.tables) do
    print(("\nclass _%sFunctions:"):format(class_name(inner[1])))
    print_members(inner[2], "    ")
    print(("\n%s: _%sFunctions"):format(inner[1], class_name(inner[1])))
  end
end

print(HEAD)
for _, class in ipairs(all.classes) do
  print_class(class)
end
print()
print_members(all.im, "")
