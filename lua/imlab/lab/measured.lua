-- The sweeps that a student has made in a lab.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local question = require "imlab.lab.question"
local result = require "imlab.values.result"
local settings = require "imlab.util.settings"

local measured = {}

local KEPT_CURVES = 100

--- The latest first.
local curves, own_seed = {}, nil

local keep_result = settings.on_result

---@param made Result
function settings.on_result(made)
  keep_result(made)
  curves = table.move(curves, 1, math.min(#curves, KEPT_CURVES), #made + 1, { table.unpack(made) })
end

--- Forgets the sweeps so far. With a seed, only those on that seed will count.
---@param seed integer?
function measured.watch(seed)
  curves, own_seed = {}, seed
end

--- The curve with just these points, or else what it lacks.
---@param curve Curve
---@param link Link
---@param snrs number[]
---@return Curve?
---@return string?
local function part_of(curve, link, snrs)
  local key = Link.difference(link, curve.link)
  if key then
    return nil,
      ("has %s=%s, not %s"):format(key, Link.brief(curve.link, key), Link.brief(link, key))
  end
  local part = { label = curve.label, link = curve.link, kind = curve.kind }
  for i, snr in ipairs(snrs) do
    for _, point in ipairs(curve) do
      if math.abs(point.snr - snr) < 1e-9 then part[i] = point end
    end
    local point = part[i]
    local lack = not point and "has no point"
      or point.stop == "interrupted" and "was stopped"
      or point.ber == 0 and "has no errors"
    if lack then return nil, ("%s at %g dB"):format(lack, snr) end
    if own_seed and point.seed ~= own_seed then
      return nil, ("is not on your own seed, %d"):format(own_seed)
    end
  end
  return result.new_curve(part)
end

---@param link Link
---@param snr number|number[]
---@param advice string?
---@return Curve
function measured.curve(link, snr, advice)
  local snrs, obstacle, is_same_link = check.snr_list(snr), nil, false
  Link.state(link, "link")
  for _, curve in ipairs(curves) do
    local part, lack = part_of(curve, link, snrs)
    if part then return part end
    if not obstacle or not is_same_link and curve.link == link then
      obstacle, is_same_link = lack, curve.link == link
    end
  end
  advice = advice and check.text("advice", advice)
    or ("sweep %s at %s dB first"):format(link.label, table.concat(snrs, ", "))
  question.wait(obstacle and ("%s; your sweep %s"):format(advice, obstacle) or advice)
end

return measured
