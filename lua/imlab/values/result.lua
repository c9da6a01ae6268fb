-- Results, their curves and their points. These are ordinary tables with methods.
local native = require "imlab.native"
local check = require "imlab.util.check"

---@class Point
---@field snr number? only a curve from outside may lack it, and has esn0 then
---@field esn0 number?
---@field axis "esn0"? where that was asked for
---@field ber number? only a curve from outside may lack it, and has fer or ser then
---@field method "counting"|"splitting"? of a simulated point
---@field runs integer? of splitting, in the place of all counts
---@field warning string? why such a point is not to be trusted
local Point = {}

---@class Curve
---@field label string
---@field link Link?
---@field fingerprints table<string, string>? of the user's code, as it was when the curve was measured
---@field fingerprint string? the detector's among them
---@field replays Replay[]? what the user's code made of the first frames, in a sweep with `save`
---@field revision integer? of the release that measured it, if results have been corrected since
---@field kind string "simulation", "rate", "required", "papr", "data", or a kind of theory
---@field target Target? of a required SNR
---@field probes Probe[]? from which that was found
---@field reason string? why it was not
---@field oversample integer? of a PAPR
local Curve = {}

---@class Result
---@field seed integer?
---@field engine string?
---@field method string?
---@field stop table?
---@field varied string[]? the keys that `vary` gave several values
---@field notes string[]? what a load took from where
local Result = {}

local result = { Point = Point, Curve = Curve, Result = Result }

result.TITLES =
  { snr = "Eb/N0", esn0 = "Es/N0", ber = "BER", fer = "FER", ser = "SER", mse = "MSE" }

--- The axis on which a point was asked for or given.
---@param point Point?
---@return "snr"|"esn0"
function result.axis_of(point)
  return point and (point.axis or not point.snr and point.esn0 and "esn0") or "snr"
end

--- The first of the error rates that a point has, or else the error of its estimate.
---@param point Point?
---@return "ber"|"fer"|"ser"|"mse"
function result.metric_of(point)
  for _, metric in ipairs { "ber", "fer", "ser", "mse" } do
    if not point or point[metric] then return metric end
  end
  return "ber"
end

---@param curve Curve
---@return boolean
function result.is_formula(curve) return check.position(curve.kind, native.theory_kinds) ~= nil end

--- The axis for these curves together: Es/N0 if all are over it, or if one knows no other.
--- A curve without a link has one axis, since the two differ by a rate that only the user knows.
---@param curves Curve[]
---@param asked any
---@return Axis
function result.shared_axis(curves, asked)
  local lacking, all_over_esn0 = {}, nil
  for _, curve in ipairs(curves) do
    if curve.kind == "papr" then
      check.fail('"%s" has a PAPR, and nothing over the SNR', curve.label)
    end
    for _, axis in ipairs(curve[1] and { "snr", "esn0" } or {}) do
      lacking[axis] = not curve[1][axis] and curve.label or lacking[axis]
      all_over_esn0 = all_over_esn0 ~= false and result.axis_of(curve[1]) == "esn0"
    end
  end
  local axis = asked ~= nil and check.choice("axis", asked, { "snr", "esn0" })
    or (all_over_esn0 or lacking.snr) and "esn0"
    or "snr"
  if lacking[axis] then
    check.fail(
      '"%s" is over %s and has no %s; convert it with im.curve: '
        .. "Es/N0 is higher by 10 log10 of its bits a symbol",
      lacking[axis],
      result.TITLES[axis == "snr" and "esn0" or "snr"],
      result.TITLES[axis]
    )
  end
  return axis
end

--- A method, the detector's fingerprint, or a number of all the points as an array, with NaN for a
--- point that lacks it.
---@param curve Curve
---@param key any
---@return any
local function curve_member(curve, key)
  if Curve[key] or type(key) ~= "string" then return Curve[key] end
  if key == "fingerprint" then return (rawget(curve, "fingerprints") or {}).detector end
  local column, found = {}, false
  for i, point in ipairs(curve) do
    local held = type(point) == "table" and rawget(point, key)
    column[i], found = type(held) == "number" and held or 0 / 0, found or type(held) == "number"
  end
  return found and native.array_methods.copy(column) or nil
end

---@param name string
---@param members table|function
---@return fun(fields: table): table
local function constructor(name, members)
  local meta = { __index = members, __metatable = name }
  ---@param self table
  ---@return string
  function meta.__tostring(self)
    return table.concat(require("imlab.reports.results")[name](self), "\n")
  end
  return function(fields) return setmetatable(fields, meta) end
end

result.new_point = constructor("point", Point)
result.new_curve = constructor("curve", curve_member)
result.new = constructor("result", Result)

---@param object any
---@param kind string
---@param name string?
---@return table
function result.check(object, kind, name)
  if getmetatable(object) == kind then return object end
  if name then
    check.refuse(name, object, "a " .. kind .. (kind == "curve" and ", such as result[1]" or ""))
  end
  check.fail("expected a %s, not %s; call its methods with a colon", kind, check.describe(object))
end

--- Opens one of the point's failing frames, run to its end.
---@param which integer?
---@return Frame
function Point:frame(which)
  if result.check(self, "point").runs then
    return require("imlab.measure.splitting").failing_frame(self, which)
  end
  local failing = self.failing or {}
  if #failing == 0 then
    check.fail("the point at %g dB has no failing frame", self[result.axis_of(self)])
  end
  local index = failing[check.integer("which", which or 1, 1, #failing)]
  return self.link:frame { snr = self.snr, seed = self.seed, index = index }:run()
end

---@param ber number
---@param axis Axis?
---@return number?
function Curve:snr_at(ber, axis)
  axis = result.shared_axis({ result.check(self, "curve") }, axis or "snr")
  return (require("imlab.measure.analysis").crossing(self, ber, axis))
end

---@param from number?
---@param to number?
---@return number
function Curve:diversity(from, to)
  return require("imlab.measure.analysis").diversity(result.check(self, "curve"), from, to)
end

for kind, methods in pairs { curve = Curve, result = Result } do
  ---@param options table?
  function methods:plot(options) require("imlab.plot").curves({ result.check(self, kind) }, options) end
  ---@param path string
  function methods:save(path) require("imlab.files").save(path, result.check(self, kind)) end
end

return result
