-- The simple rules by which wrong values follow from right ones.
local native = require "imlab.native"
local array = require "imlab.values.array"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local relations = {}

--- A rule explains a value if it leaves less than this share of the difference. It must explain nearly all.
local LEFT_OVER, ENOUGH = 2e-3, 0.95

---@class Pairs the values that differ, as vectors
---@field ours Array the suspect's
---@field theirs Array
---@field groups table<string, integer[]> for each value its antenna, or its subblock, by that word
---@field others table<string, Array> the other side's other values in the same places
---@field constants table<string, number> that a factor may turn out to be, by name

---@param list number[]
---@return number
local function median(list)
  local kept = {}
  for _, x in ipairs(list) do
    kept[#kept + 1] = x == x and x or nil
  end
  table.sort(kept)
  return kept[(#kept + 1) // 2] or 0
end

---@param values Array
---@return Array
local function typical(values)
  local re, im = native.parts(values)
  return array.complex(median(re), median(im))
end

---@param z Array
---@return string
local function shown(z)
  if math.abs(z.im) < 1e-5 * math.abs(z.re) then
    return text.number(z.re, math.abs(math.abs(z.re) - 1) < 0.01 and 6 or 4)
  end
  return math.abs(z.re) < 1e-5 * math.abs(z.im) and text.number(z.im, 4) .. "j" or text.complex(z)
end

---@param p Pairs
---@param guess Array|number
---@return boolean
local function explains(p, guess)
  local left, gap = (p.ours - guess):abs(), (p.ours - p.theirs):abs()
  local explained = 0
  for _, margin in ipairs((native.parts(gap * LEFT_OVER - left))) do
    explained = explained + (margin >= 0 and 1 or 0)
  end
  return explained >= ENOUGH * #gap
end

--- Rules without a number to fit, each with what it makes of the right values.
---@type {[1]: string, [2]: fun(x: Array): Array}[]
local FIXED = {
  { "it has the opposite sign", function(x) return -x end },
  { "it is the complex conjugate", function(x) return x:conj() end },
  { "it is the conjugate, with the opposite sign", function(x) return -x:conj() end },
  {
    "its real and imaginary parts are swapped",
    function(x) return x:conj() * array.complex(0, 1) end,
  },
  { "it is zero", function(x) return x * 0 end },
  { "it is only the real part", function(x) return x.re end },
  { "it is the magnitude", function(x) return x:abs() end },
  { "it is the squared magnitude", function(x) return x:abs2() end },
  { "it is the square root", function(x) return x:abs() ^ 0.5 end },
  { "it is the reciprocal", function(x) return 1 / x end },
  { "it is one minus the other", function(x) return 1 - x end },
  { "it is the exponential, so a logarithm is missing", function(x) return x:exp() end },
}

---@param p Pairs
---@return string?
local function by_fixed_rule(p)
  for _, rule in ipairs(FIXED) do
    if explains(p, rule[2](p.theirs)) then return rule[1] end
  end
end

---@param factor Array
---@param constants table<string, number>
---@return string
local function named(factor, constants)
  for _, name in ipairs(check.sorted_keys(constants)) do
    for form, value in pairs {
      [name] = constants[name],
      ["1/(" .. name .. ")"] = 1 / constants[name],
    } do
      if (factor - value):abs() < 1e-5 * value then
        return ("%s, which is %s"):format(shown(factor), form)
      end
    end
  end
  return shown(factor)
end

---@param p Pairs
---@return string?
local function by_constant(p)
  for _, case in ipairs { { p.theirs, "" }, { p.theirs:conj(), "the complex conjugate, and " } } do
    local factor = typical(p.ours / case[1])
    if explains(p, case[1] * factor) then
      return ("it is %soff by a constant factor of %s"):format(case[2], named(factor, p.constants))
    end
  end
  local offset = typical(p.ours - p.theirs)
  if explains(p, p.theirs + offset) then return "it has a constant offset of " .. shown(offset) end
  local level = typical(p.ours:abs()).re
  if explains(p, p.theirs / p.theirs:abs() * level) then
    return "it is clipped at " .. text.number(level, 4)
  end
  local centred = p.theirs - p.theirs:sum() / #p.theirs
  local slope = (centred:dot(p.ours) + array.complex(0, 0)) / centred:abs2():sum()
  offset = typical(p.ours - p.theirs * slope)
  if #p.ours > 2 and explains(p, p.theirs * slope + offset) then
    return ("it is off by a factor of %s and an offset of %s"):format(
      named(slope, p.constants),
      shown(offset)
    )
  end
end

---@param p Pairs
---@return string?
local function by_other_value(p)
  for _, name in ipairs(check.sorted_keys(p.others)) do
    local other = p.others[name]
    for _, rule in ipairs {
      { "it holds the other's %s", other },
      { "it is multiplied by the %s", p.theirs:times(other) },
      { "it is divided by the %s", p.theirs / other },
    } do
      if explains(p, rule[2]) then return rule[1]:format(text.safe(name)) end
    end
  end
end

--- Each value's stand-in: the first of its group. Nothing if the groups are too small to tell.
---@param values Array
---@param groups integer[]
---@return Array?
local function shared_in_groups(values, groups)
  local shared, first, count = values:copy(), {}, 0
  for i, group in ipairs(groups) do
    count = count + (first[group] and 0 or 1)
    first[group] = first[group] or values[i]
    shared[i] = first[group]
  end
  return 2 * count <= #groups and shared or nil
end

---@param p Pairs
---@return string?
local function by_group(p)
  for _, word in ipairs { "antenna", "subcarrier", "subblock" } do
    local groups = p.groups[word] or {}
    local factors = groups[1] and shared_in_groups(p.ours / p.theirs, groups)
    if factors and explains(p, p.theirs:times(factors)) then
      return "it is off by a factor that is another for each " .. word
    elseif factors and explains(p, p.theirs + shared_in_groups(p.ours - p.theirs, groups)) then
      return "it has an offset that is another for each " .. word
    end
  end
end

---@param p Pairs
---@return string?
local function by_polar_part(p)
  if native.is_real(p.ours) and native.is_real(p.theirs) then return nil end
  local stretch = p.ours:abs() / p.theirs:abs()
  if explains(p, p.theirs:times(stretch)) then
    return "its phase is right, and its magnitude is not"
  end
  if explains(p, p.theirs:times(p.ours / p.theirs / stretch)) then
    return "its magnitude is right, and its phase is not"
  end
end

--- In words, how the suspect's values follow from the other's. Nothing if no simple rule fits.
---@param p Pairs
---@return string?
function relations.find(p)
  return by_fixed_rule(p) or by_constant(p) or by_other_value(p) or by_group(p) or by_polar_part(p)
end

return relations
