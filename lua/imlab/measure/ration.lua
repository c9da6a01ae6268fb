-- The time that slow curves share, when nobody has chosen a stop rule for them.
local native = require "imlab.native"
local Link = require "imlab.values.link"

local ration = { SECONDS = 60 }

--- Options whose points and stop rule are imlab's own choice.
local unchosen = setmetatable({}, { __mode = "k" })

---@param options table
function ration.mark_unchosen(options) unchosen[options] = true end

--- The curves that share it. The cost of a built-in detector is known, and sets a budget of frames.
---@param options table
---@param plan Plan
---@return table<integer, true>
function ration.curves(options, plan)
  local rationed = {}
  for i, link in ipairs(plan.links) do
    rationed[i] = unchosen[options]
      or not next(plan.stop) and next(Link.own_code(link)) ~= nil
      or nil
  end
  return rationed
end

---@param job Job
---@return number
function ration.seconds_left(job) return math.max(0, ration.SECONDS - (native.now() - job.started)) end

---@param snrs number[]
---@return string
local function span(snrs)
  local low, high = math.min(table.unpack(snrs)), math.max(table.unpack(snrs))
  return low == high and ("at %g dB"):format(low) or ("from %g to %g dB"):format(low, high)
end

--- What the ration has cut from a sweep that has ended, if anything.
---@param plan Plan
---@param curves table[][] all the points that were wanted
---@return string?
function ration.cuts(plan, curves)
  local cuts = {}
  for i, points in ipairs(curves) do
    local rough, missing = {}, {}
    for _, point in ipairs(plan.rationed[i] and points or {}) do
      if point.stop == "seconds" or not point.method and point.progress == 1 then
        table.insert(point.method and rough or missing, point.snr)
      end
    end
    local parts = { rough[1] and "is rough " .. span(rough) }
    parts[#parts + 1] = missing[1] and "was not begun " .. span(missing)
    cuts[#cuts + 1] = parts[1] and plan.labels[i] .. " " .. table.concat(parts, ", and ")
  end
  return cuts[1]
    and ("the default budget of %g s ran out: %s. "):format(
        ration.SECONDS,
        table.concat(cuts, "; ")
      )
      .. "A stop rule of your own, such as min_ber=1e-5 or seconds=60, lifts it"
end

return ration
