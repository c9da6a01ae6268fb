-- More points for a sweep whose SNRs are imlab's own choice. A coded curve can fall through its whole
-- waterfall between two of the first points, or lie below them all.
local refine = {}

refine.FIRST_STEP = 2.5 -- dB

--- Neighbours get the next finer step where the BER falls by more than a factor between them. That is
--- larger for the finest step, since each point low on a coded curve takes seconds.
local FINER = { { step = 0.5, fall = 50 }, { step = 0.1, fall = 300 } }

--- A coded curve goes on downward, by so many steps at a time, until its BER is this high.
local STEPS_DOWN, TOP_BER, LOWEST_SNR = 2, 1e-2, -30

local chosen = setmetatable({}, { __mode = "k" })

--- Notes that the SNRs of these options are imlab's choice.
---@param options table
function refine.allow(options) chosen[options] = true end

---@param options table
---@return boolean
function refine.is_allowed(options) return chosen[options] == true end

--- A point without errors counts as just under the foot of the curve.
---@param low Point
---@param high Point
---@param min_ber number
---@param wanted table<number, true>
local function add_between(low, high, min_ber, wanted)
  for _, finer in ipairs(FINER) do
    local count = math.floor((high.snr - low.snr) / finer.step + 0.5)
    if count > 1 then
      for i = 1, low.ber > finer.fall * math.max(high.ber, min_ber / 2) and count - 1 or 0 do
        wanted[math.floor((low.snr + i * finer.step) * 10 + 0.5) / 10] = true
      end
      return
    end
  end
end

---@param points Point[] that were simulated, in the order of their SNR
---@param link Link
---@param min_ber number
---@param wanted table<number, true>
local function add_wanted(points, link, min_ber, wanted)
  for i = 2, #points do
    add_between(points[i - 1], points[i], min_ber, wanted)
  end
  if
    points[1]
    and link.code ~= "none"
    and points[1].ber < TOP_BER
    and points[1].snr > LOWEST_SNR
  then
    for i = 1, STEPS_DOWN do
      wanted[points[1].snr - i * refine.FIRST_STEP] = true
    end
  end
end

--- All the SNRs that a finished sweep should have, or nothing if it has them, or has run out of time.
---@param plan Plan
---@param curves table[][] its points up to the end of each curve
---@return number[]?
function refine.snrs(plan, curves)
  local wanted, list = {}, {}
  for _, snr in ipairs(plan.snr) do
    wanted[snr] = true
  end
  for i, points in ipairs(curves) do
    local simulated = {}
    for _, point in ipairs(points) do
      if point.stop == "seconds" then return nil end
      simulated[#simulated + 1] = point.method and point or nil
    end
    add_wanted(simulated, plan.links[i], plan.stop.min_ber, wanted)
  end
  for snr in pairs(wanted) do
    list[#list + 1] = snr
  end
  table.sort(list)
  return #list > #plan.snr and list or nil
end

return refine
