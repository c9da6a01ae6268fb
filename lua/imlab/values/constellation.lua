-- A user's own constellation.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Constellation = value.class("constellation")
value.expose(Constellation, { "points", "size", "bits" })

Constellation.keys = { "variable", "sheet" }

--- Takes the points in the order of their labels, a file of them, or the name of a standard constellation.
---@param points table|Array|string
---@param options table?
---@return Constellation
function Constellation.make(points, options)
  local custom = {}
  if type(points) == "string" and points:find("[./]") then
    local path = require("imlab.workbench.traceback").locate(points)
    options = check.options("im.constellation", options, Constellation.keys)
    local read = require("imlab.files.points").read(path, options)
    return check.within("cannot take the points of " .. path, Constellation.make, read)
  end
  if type(points) ~= "string" then
    custom.mod = { points = native.array(points, 1, "the constellation") }
  end
  local info =
    native.link({ n = 1, k = 1, mod = not custom.mod and points or nil }, custom):describe()
  return Constellation.new {
    given = custom.mod and custom.mod.points or info.points, -- before scaling, so that it saves exactly
    points = info.points,
    size = #info.points,
    bits = info.p2,
  }
end

---@param state table
---@return string
function Constellation.show(state)
  local cells = {}
  for label = 0, state.size - 1 do
    cells[label + 1] = text.pad(
      text.binary(label, state.bits) .. "  " .. text.complex(state.points[label + 1]),
      state.bits + 14
    )
  end
  return ("%d points with unit mean energy\n"):format(state.size)
    .. table.concat(text.wrap(cells, 78, "  "), "\n")
end

---@param state table
---@param index any
---@return Array?
function Constellation.item(state, index)
  return index ~= state.size + 1 and state.points[check.integer("point", index, 1, state.size)]
    or nil
end

---@param self Constellation
---@return integer
function Constellation.meta.__len(self) return self.size end

return Constellation
