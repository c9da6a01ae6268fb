-- Where in time and frequency a file of samples has its signal, from a few pieces of it.
local native = require "imlab.native"

---@class Occupancy
---@field loudest integer the sample at which its loudest piece begins
---@field centre number? of the band that stands out of the noise, in turns a sample
---@field width number? likewise

local BINS, PIECES, SEGMENTS = 512, 32, 16

--- A band stands out if it is so many times as strong as the weakest tenth of the spectrum.
local LEAST_CONTRAST = 3

--- Welch's estimate, with a Hann window.
---@param piece Array
---@param window Array
---@return Array
local function spectrum_of(piece, window)
  local sum = native.zeros(BINS)
  piece = piece - piece:sum() / #piece
  for first = 1, #piece - BINS + 1, BINS do
    sum = sum + native.fft(piece:slice(first, first + BINS - 1):times(window), false):abs2()
  end
  return sum
end

--- The band is as wide as the spectrum stays near its strong parts, on a logarithmic scale.
---@param powers number[] from the lowest frequency up
---@return integer? first
---@return integer? last
local function edges_of(powers)
  local sorted = table.move(powers, 1, #powers, 1, {})
  table.sort(sorted)
  local weak, strong = sorted[#sorted // 10], sorted[#sorted - 4]
  if strong <= LEAST_CONTRAST * weak then return nil, nil end
  local least, first, last = math.max(math.sqrt(weak * strong), strong / 30), nil, nil
  for i, power in ipairs(powers) do
    if power > least then
      first, last = first or i, i
    end
  end
  return first, last
end

---@param file SampleFile
---@param facts SampleFacts
---@return Occupancy
return function(file, facts)
  local length, found, most = math.min(facts.length or 0, BINS * SEGMENTS), { loudest = 0 }, 0
  local window, total = {}, native.zeros(BINS)
  for i = 1, BINS do
    window[i] = math.sin(math.pi * (i - 0.5) / BINS) ^ 2
  end
  for i = 0, PIECES - 1 do
    local first = (facts.length - length) // (PIECES - 1) * i
    local spectrum = spectrum_of(file:read(first, length):column(1), native.array(window))
    local power = spectrum:abs():sum()
    if power > most then
      found.loudest, most = first, power
    end
    total = total + spectrum
  end
  local bins, lowest = native.parts(total), facts.is_real and 0 or -BINS // 2
  local powers = {}
  for bin = lowest, BINS // 2 - 1 do
    powers[#powers + 1] = bins[bin % BINS + 1]
  end
  local first, last = edges_of(powers)
  if first and last then
    found.centre, found.width = (lowest - 1 + (first + last) / 2) / BINS, (last - first + 1) / BINS
  end
  return found
end
