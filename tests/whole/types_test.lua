-- The type checker's definitions against the module that they describe.
local t = require "support"
local native = require "imlab.native"
local check = require "imlab.util.check"

local function names(source, pattern, found)
  for name in source:gmatch(pattern) do
    found[name] = true
  end
  return found
end

t.test("the definitions of imlab.native have all its names, and no others", function()
  local source = t.read(t.source .. "/lua/types/native.lua")
  local declared = names(source, "@field ([%w_]+)", names(source, "function native%.([%w_]+)", {}))
  t.equal(check.sorted_keys(declared), check.sorted_keys(native))
end)

t.test("those of an array have all its methods", function()
  local source = t.read(t.source .. "/lua/types/values.lua")
  local declared = names(source, "@field ([%w_]+) fun%(self: Array", {})
  t.equal(check.sorted_keys(declared), check.sorted_keys(native.array_methods))
end)
