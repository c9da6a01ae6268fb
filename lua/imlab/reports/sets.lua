-- The two sets into which a word's index parts its cells: active and inactive, or in dual-mode index
-- modulation those of its two constellations.
local native = require "imlab.native"
local Link = require "imlab.values.link"

local sets = {}

--- What the cells on the pattern are called, and the others.
---@param link Link
---@return string
---@return string
function sets.names(link)
  if Link.state(link).info.has_two_sets then return "set A", "set B" end
  return "active", "inactive"
end

--- What one place of a subblock is called. Under a waveform's map it is no subcarrier.
---@param link Link
---@return string word
---@return string capitalised
function sets.unit(link)
  if Link.state(link).info.has_map then return "cell", "Cell" end
  return "subcarrier", "Subcarrier"
end

--- Whether each value of frame.x, by its flat position, is in the first set.
---@param frame table
---@return boolean[]
function sets.of_frame(frame)
  local link, is_first = frame.link, {}
  local state = Link.state(link)
  for i, power in ipairs((native.parts(frame.x:abs2()))) do
    is_first[i] = not state.info.has_two_sets and power > 1e-24
  end
  local bits = state.info.has_two_sets and native.parts(frame.bits) or {}
  for word = 0, #bits // (link.p1 + link.p2) - 1 do
    local index = 0
    for bit = 1, link.p1 do
      index = 2 * index + bits[word * (link.p1 + link.p2) + bit]
    end
    for _, n in ipairs(state.handle:pattern(index)) do
      is_first[word * link.n + n] = true
    end
  end
  return is_first
end

return sets
