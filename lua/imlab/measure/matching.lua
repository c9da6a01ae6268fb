-- Which of a saved result's curves belongs to which link of an experiment.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local result = require "imlab.values.result"

local matching = {}

--- The kinds of curve that an experiment measures, and the function that does.
local MEASURED_BY =
  { simulation = "im.sweep", rate = "im.rate", papr = "im.papr", required = "im.required_snr" }

--- Text that equal links share, and few others do. It spares comparing every link with every curve.
---@param link Link
---@return string
local function outline(link)
  local info, words = Link.state(link).info, {}
  for i, key in ipairs(Link.keys) do
    local held = key ~= "label" and key ~= "list" and key ~= "receiver_noise" and info[key]
    words[i] = type(held) == "number" and ("%.12g"):format(held) or tostring(held)
  end
  return table.concat(words, "\0")
end

--- Whether the plan would measure this curve, if it had its link.
---@param curve Curve
---@param plan Plan
---@return boolean
local function is_of_plan(curve, plan)
  local first, target = curve[1], curve.target
  if curve.kind ~= plan.kind then return false end
  if target then return target.ber == plan.target.ber and target.fer == plan.target.fer end
  if curve.kind == "papr" then return curve.oversample == plan.oversample end
  return not first or first.seed == plan.seed and result.axis_of(first) == plan.axis
end

--- Why a file cannot take this plan's curves at all, if it cannot.
---@param stored Result
---@param plan Plan
---@return string?
function matching.conflict(stored, plan)
  for i, curve in ipairs(stored) do
    if MEASURED_BY[curve.kind] and curve.kind ~= plan.kind then
      return ("its curve %d is from %s"):format(i, MEASURED_BY[curve.kind])
    end
  end
  for _, key in ipairs { "seed", "engine", "method" } do
    if stored[key] ~= plan[key] then
      return ("its %s is %s, not %s"):format(key, stored[key], plan[key])
    end
  end
  if (plan.kind == "simulation" or plan.kind == "rate") and not stored[plan.axis] then
    return ("it is not over %s"):format(result.TITLES[plan.axis])
  end
end

--- The number of a link's curve, by preference one that no other link has taken.
---@param stored Result
---@param candidates integer[]
---@param link Link
---@param taken table<integer, true>
---@return integer?
local function number_of(stored, candidates, link, taken)
  local shared
  for _, number in ipairs(candidates) do
    if not Link.difference(stored[number].link, link) then
      if not taken[number] then return number end
      shared = shared or number
    end
  end
  return shared
end

--- Code that has been edited keeps its name and options, so its old curve would pass for the new one.
---@param stored Result
---@param candidates integer[]
---@param link Link
---@param taken table<integer, true>
---@return string?
local function edited_code(stored, candidates, link, taken)
  for _, number in ipairs(candidates) do
    local old = stored[number].link --[[@as Link]]
    local key = not taken[number] and Link.difference(old, link)
    if key and Link.own_code(link)[key] and Link.brief(old, key) == Link.brief(link, key) then
      return ("its link %d has another version of %s"):format(number, key)
    end
  end
end

---@class Match
---@field curves Curve[] a copy of each link's stored curve, or one without points
---@field others Curve[] the rest of the file
---@field conflict string?

---@param stored Result
---@param plan Plan
---@return Match
function matching.of(stored, plan)
  local by_outline, taken, match = {}, {}, { curves = {}, others = {} }
  for number, curve in ipairs(stored) do
    if is_of_plan(curve, plan) then
      local key = outline(curve.link)
      by_outline[key] = by_outline[key] or {}
      table.insert(by_outline[key], number)
    end
  end
  local candidates = {}
  for i, link in ipairs(plan.links) do
    candidates[i] = by_outline[outline(link)] or {}
    local number = number_of(stored, candidates[i], link, taken)
    match.curves[i] = result.new_curve(number and check.copy(stored[number]) or {})
    taken[number or 0] = true
  end
  for i, link in ipairs(plan.links) do
    if not match.curves[i].link then
      match.conflict = match.conflict or edited_code(stored, candidates[i], link, taken)
    end
  end
  for number, curve in ipairs(stored) do
    match.others[#match.others + 1] = not taken[number] and curve or nil
  end
  return match
end

return matching
