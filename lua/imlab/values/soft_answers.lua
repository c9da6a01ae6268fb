-- Noticing that a user's detector gives bit LLRs that contradict its own bits. A decoder reads only
-- the LLRs, so the uncoded BER would look right and the coded one would not.
local text = require "imlab.util.text"

--- Bits and LLRs from different models may disagree now and then, but not this often.
local LARGEST_FAIR_SHARE = 0.35

---@class BitTally
---@field counted integer the answers in which this bit of a word had a clear LLR
---@field against integer those of them in which it had the other bit's sign

---@param tally BitTally
---@return boolean
local function is_contradicted(tally)
  return tally.against > LARGEST_FAIR_SHARE * tally.counted + 1.5 * math.sqrt(tally.counted)
end

---@param tallies BitTally[]
---@return string? what is wrong, and its likely cause
local function diagnose(tallies)
  local all, places = { counted = 0, against = 0 }, {}
  for place, tally in ipairs(tallies) do
    all.counted, all.against = all.counted + tally.counted, all.against + tally.against
    if is_contradicted(tally) then places[#places + 1] = place end
  end
  if is_contradicted(all) and all.against > 0.9 * all.counted then
    return "throughout; an LLR is ln P(0)/P(1), so change its sign"
  elseif places[1] then
    local words = "at bit %s of a word; check their order, and that each is ln P(0)/P(1)"
    return words:format(table.concat(places, ", "))
  end
  return nil
end

--- Warns once, and again only after answers that agreed.
---@param state {handle: table, link: table, has_contradicted: boolean?} of a link
---@param handle LinkHandle? the one that has run, if not the link's usual one
return function(state, handle)
  local tallies = (handle or state.handle):take_llr_tallies()
  if not tallies then return end
  local fault = diagnose(tallies)
  if fault and not state.has_contradicted then
    text.warn('warning: the bit_llr of "%s" contradicts its bits %s', state.link.detector, fault)
  end
  state.has_contradicted = fault ~= nil
end
