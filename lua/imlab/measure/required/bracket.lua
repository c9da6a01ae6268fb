-- The rough part of the search for a required SNR. It comes from the side of many errors, where
-- probes are cheap, until it is near the target or has met a floor.
local bracket = {}

local LOWEST_SNR, HIGHEST_SNR, FIRST_SNR, LONGEST_STEP, FINEST_STEP = -100, 200, 0, 10, 1e-3

--- With fewer, a reading is little more than an upper limit.
local FEW_EVENTS = 3

--- In ln(rate): the most that one step aims to fall when errors are counted, and what is near.
local STRIDE, NEAR = 3.5, 1

--- A BER that falls by less than a factor over so many dB has a floor, unless it has yet to begin.
local FLAT_DB, FLAT_FALL, SATURATED_BER = 30, 3, 0.25

--- The slope of a diversity of 1, in ln(rate) for each dB.
local USUAL_SLOPE = 0.23

---@param readings Reading[]
---@return Reading[]
local function by_snr(readings)
  local sorted = table.move(readings, 1, #readings, 1, {})
  table.sort(
    sorted,
    function(a, b) return a.snr < b.snr or a.snr == b.snr and a.events < b.events end
  )
  return sorted
end

--- The reading at the highest SNR, if the curve is flat on its way there.
---@param readings Reading[]
---@return Reading?
function bracket.floor(readings)
  local sorted = by_snr(readings)
  local top = sorted[#sorted]
  if not top or top.events < FEW_EVENTS then return nil end
  if top.snr >= HIGHEST_SNR then return top end
  for i = #sorted, 1, -1 do
    if sorted[i].snr <= top.snr - FLAT_DB then
      local before = sorted[i].probe.ber
      return before < SATURATED_BER and before < FLAT_FALL * top.probe.ber and top or nil
    end
  end
end

--- Readings with their events and exposures added up, at their mean SNR.
---@class Block
---@field snr number
---@field events number
---@field exposure number

---@param block Block
---@return number
local function level_of(block) return math.log((block.events + 0.5) / block.exposure) end

--- The falling curve that fits best. Neighbours that rise are pooled (Ayer et al., 1955), so that
--- no chance reading can mislead the search for long.
---@param sorted Reading[]
---@return Block[]
local function falling_curve(sorted)
  local blocks = {}
  for _, reading in ipairs(sorted) do
    local new = { snr = reading.snr, events = reading.events, exposure = reading.exposure }
    local last = blocks[#blocks]
    while
      last
      and (
        last.events / last.exposure < new.events / new.exposure
        or new.snr - last.snr < FINEST_STEP
      )
    do
      local exposure = last.exposure + new.exposure
      local snr = (last.snr * last.exposure + new.snr * new.exposure) / exposure
      new, blocks[#blocks] =
        { snr = snr, events = last.events + new.events, exposure = exposure }, nil
      last = blocks[#blocks]
    end
    blocks[#blocks + 1] = new
  end
  return blocks
end

--- The last block that is measured above the target, and the next that is known to be lower.
---@param blocks Block[]
---@param level number
---@return integer? above
---@return Block? beyond
local function neighbours(blocks, level)
  local above
  for i, block in ipairs(blocks) do
    above = block.events >= FEW_EVENTS and level_of(block) > level and i or above
  end
  for i = (above or #blocks) + 1, #blocks do
    local expected = blocks[i].exposure * math.exp(level_of(blocks[above]))
    local is_lower = blocks[i].events + 2 * math.sqrt(expected) < expected
    if is_lower or blocks[i].events >= FEW_EVENTS then return above, blocks[i] end
  end
  return above
end

--- Between the nearest two blocks around `above` that differ by more than their noise would.
---@param blocks Block[]
---@param above integer
---@param beyond Block?
---@return number
local function slope_at(blocks, above, beyond)
  local slope = 0
  for _, last in ipairs { blocks[above], beyond } do
    for i = above, 1, -1 do
      local fall = level_of(blocks[i]) - level_of(last)
      if blocks[i] ~= last and (fall > 1.2 or i == 1) then
        slope = math.max(slope, fall / (last.snr - blocks[i].snr))
        break
      end
    end
  end
  return blocks[2] and math.max(slope, USUAL_SLOPE / 4) or USUAL_SLOPE
end

---@class Guess
---@field snr number
---@field level number that is expected there
---@field slope number
---@field is_near boolean? to the target, so that pairs of probes can take over

--- Where to look next, or nothing if the link is below the target at any SNR.
---@param readings Reading[]
---@param level number of the target
---@param splits boolean a probe that is far too low costs no more than another
---@return Guess?
function bracket.guess(readings, level, splits)
  local sorted = by_snr(readings)
  local blocks = falling_curve(sorted)
  local above, beyond = neighbours(blocks, level)
  if not above then
    local snr = sorted[1] and sorted[1].snr - LONGEST_STEP or FIRST_SNR
    return snr >= LOWEST_SNR and { snr = snr, level = math.max(level, -4), slope = USUAL_SLOPE }
      or nil
  end
  local from, slope = blocks[above], slope_at(blocks, above, beyond)
  local height = level_of(from) - level
  local fall, is_near = math.min(height, splits and 3 * STRIDE or STRIDE), height <= NEAR
  local snr = from.snr + math.min(fall / slope, LONGEST_STEP)
  if beyond then
    local drop = math.max(level_of(from) - level_of(beyond), fall)
    is_near = is_near or beyond.events >= FEW_EVENTS and drop <= 3 * NEAR
    local share = is_near and fall / drop or math.max(0.25, math.min(0.75, fall / drop))
    snr = from.snr + share * (beyond.snr - from.snr)
  elseif not is_near and from == blocks[#blocks] then -- a flat block's mean lies below its top
    snr = math.max(snr, sorted[#sorted].snr + (snr - from.snr) / 2)
  end
  return {
    snr = math.min(snr, HIGHEST_SNR),
    level = level_of(from) - fall,
    slope = slope,
    is_near = is_near,
  }
end

return bracket
