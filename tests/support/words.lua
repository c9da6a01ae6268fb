-- The schemes' words from their definitions, and detection by going through all of them.
local t = require "support"

local words = {}

local J = im.complex(0, 1)

local function turn(turns) return (2 * math.pi * turns * J):exp() end

--- Returns a function that takes the next `width` bits of a word of p bits.
local function reader(word, p)
  return function(width)
    p = p - width
    return word >> p & (1 << width) - 1
  end
end

local function log2(count) return math.floor(math.log(count, 2) + 1e-9) end

local function on_pattern(link, take, places)
  local x, lut = im.zeros(places), link.table
  for _, place in ipairs(lut[take(lut.p1) + 1]) do
    x[place] = link.points[take(log2(#link.points)) + 1]
  end
  return x
end

--- Each returns a word's values, over its antennas or its subcarriers, at any scale.
local DEFINITIONS = {}

function DEFINITIONS.sm(link, take)
  local x = im.zeros(link.tx)
  local antenna = take(log2(link.tx)) + 1
  x[antenna] = link.scheme == "ssk" and 1 or link.points[take(log2(#link.points)) + 1]
  return x
end
DEFINITIONS.ssk = DEFINITIONS.sm

function DEFINITIONS.gsm(link, take) return on_pattern(link, take, link.tx) end

function DEFINITIONS.qsm(link, take)
  local x, real, imaginary = im.zeros(link.tx), take(log2(link.tx)) + 1, take(log2(link.tx)) + 1
  local point = link.points[take(log2(#link.points)) + 1]
  x[real] = point.re
  x[imaginary] = x[imaginary] + point.im * J
  return x
end

DEFINITIONS["dual-mode"] = function(link, take)
  local x, is_a = im.zeros(link.n), {}
  for _, n in ipairs(link.table[take(link.p1) + 1]) do
    is_a[n] = true
  end
  for n = 1, link.n do
    local s = link.points[take(log2(#link.points)) + 1]
    if link.mod == "bpsk" then
      x[n] = is_a[n] and s or J * s
    elseif link.mod == "qpsk" then
      x[n] = is_a[n] and math.sqrt(2) * s or (1 + math.sqrt(3)) * turn(-1 / 8) * s
    elseif link.mod:find("psk") then
      local angle = math.pi / #link.points
      x[n] = is_a[n] and s or (math.cos(angle) + math.sin(angle)) * (angle * J):exp() * s
    else
      local half_step = 1 / (1 / im.array(link.points).re:abs()):max()
      x[n] = s + ((is_a[n] and 1 or 0) - link.k / link.n) * half_step * (1 + J)
    end
  end
  return x
end

function DEFINITIONS.ci(link, take)
  local degrees, first = ({ qpsk = 15, ["16qam"] = 8.5, ["64qam"] = 4.5 })[link.mod], nil
  local x = on_pattern(link, take, link.n) * turn(degrees / 360)
  for n = 1, link.n do
    if x[n]:abs() > 0 and first then
      x[first], x[n], first = x[first].re + x[n].im * J, x[n].re + x[first].im * J, nil
    elseif x[n]:abs() > 0 then
      first = n
    end
  end
  return x
end

function DEFINITIONS.iq(link, take)
  local x, lut, bits = im.zeros(link.n), link.table, log2(#link.points)
  for axis, pattern in ipairs { lut[take(lut.p1) + 1], lut[take(lut.p1) + 1] } do
    for _, n in ipairs(pattern) do
      x[n] = x[n]
        + link.points[(take((bits + 1) // 2) << bits // 2) + 1].re * (axis == 1 and 1 or J)
    end
  end
  return x
end

function DEFINITIONS.spread(link, take)
  local x = on_pattern(link, take, link.n)
  for i = 0, link.n - 1 do
    x[i + 1] = x[i + 1] * turn(i / (#link.points * link.n))
  end
  for level = 0, log2(link.n) - 1 do -- Sylvester's [H H; H -H], as butterflies
    for i = 0, link.n - 1 do
      local other = i | 1 << level
      if other ~= i then
        x[i + 1], x[other + 1] = x[i + 1] + x[other + 1], x[i + 1] - x[other + 1]
      end
    end
  end
  return x
end

function words.defined(link, word)
  return DEFINITIONS[link.scheme](link, reader(word, link.p1 + link.p2))
end

function words.digits(word, width) return require("imlab.util.text").binary(word, width) end

--- Every word that the link's first stream sends, as x[antenna][n], from a frame that holds them all.
function words.sent(link)
  local p, list, bits = link.p1 + link.p2, {}, {}
  for stream = 1, link.streams do
    bits[stream] = {}
    for word = 0, (1 << p) - 1 do
      bits[stream][word + 1] = {}
      for bit = 1, p do
        bits[stream][word + 1][bit] = word >> p - bit & 1
      end
    end
  end
  local frame = link:with { nfft = link.n << p, cp = 0, taps = 1 }:frame { snr = 0 }
  local x = frame:set({ bits = bits }):run("map").x
  for word = 1, 1 << p do
    list[word] = {}
    for antenna = 1, link.tx // link.streams do
      list[word][antenna] = x[antenna][word]
    end
    list[word] = im.array(list[word], 2)
  end
  return list
end

local function log_sum(terms)
  local peak, sum = -math.huge, 0
  for _, term in ipairs(terms) do
    peak = math.max(peak, term)
  end
  for _, term in ipairs(terms) do
    sum = sum + math.exp(term - peak)
  end
  return peak + math.log(sum)
end
words.log_sum = log_sum

--- From the log-likelihood of each value of `width` bits: the likeliest's digits, and the bit LLRs.
function words.posterior(likelihoods, width)
  local best, llrs = 1, {}
  for i, likelihood in ipairs(likelihoods) do
    if likelihood > likelihoods[best] then best = i end
  end
  for bit = 1, width do
    local sides = { {}, {} }
    for i, likelihood in ipairs(likelihoods) do
      table.insert(sides[((i - 1) >> width - bit & 1) + 1], likelihood)
    end
    llrs[bit] = log_sum(sides[1]) - log_sum(sides[2])
  end
  return words.digits(best - 1, width), im.array(llrs)
end

--- The log-likelihood of every block of words.
local function joint_likelihoods(link, list, input)
  local p, likelihoods = link.p1 + link.p2, {}
  for block = 0, (1 << link.streams * p) - 1 do
    local x, take, distance = {}, reader(block, link.streams * p), 0
    for _ = 1, link.streams do
      for _, row in ipairs(list[take(p) + 1]) do
        x[#x + 1] = row
      end
    end
    for n, column in ipairs(im.array(x, 2):transpose()) do
      distance = distance + (input.y[n] - input.h[n] * column):abs2():sum()
    end
    likelihoods[block + 1] = -distance / input.n0
  end
  return likelihoods
end

function words.random_input(link)
  return {
    y = t.gaussian(link.n, link.rx),
    h = t.gaussian(link.n, link.rx, link.tx),
    n0 = t.pick { 0.05, 1, 3 },
    soft = true,
  }
end

--- Holds ml, in every engine, against the enumeration of these words.
function words.check_ml(link, list)
  local input, width = words.random_input(link), link.streams * (link.p1 + link.p2)
  local likelihoods = joint_likelihoods(link, list, input)
  local bits, llrs = words.posterior(likelihoods, width)
  table.sort(likelihoods)
  link = link:with { detector = "ml" }
  for i, metric in ipairs(link:detect(input).metrics) do
    t.near(metric, -input.n0 * likelihoods[#likelihoods + 1 - i], 1e-9, link.label)
  end
  t.each_engine(function(engine)
    input.engine = engine
    local found = link:detect(input)
    t.equal(table.concat(found.bits), bits, link.label)
    t.near(found.bit_llr:reshape(width), llrs, engine == "fast" and 1e-3 or 1e-8, link.label)
  end)
end

--- Holds mmse and mmse-llr against the same, on the filter's output for the last stream.
function words.check_linear(link, list, index_of)
  local input, p, likelihoods, by_index = words.random_input(link), link.p1 + link.p2, {}, {}
  local seen = link:with({ detector = "mmse" }):detect(input)
  for i, word in ipairs(list) do
    likelihoods[i] = 0
    for a, row in ipairs(word) do
      local at = link.tx - #word + a
      local miss = (seen.estimate[at] - seen.gain[at]:times(row)):abs2()
      likelihoods[i] = likelihoods[i] - (miss / seen.variance[at]):sum()
    end
    by_index[index_of(i - 1)] = by_index[index_of(i - 1)] or {}
    table.insert(by_index[index_of(i - 1)], likelihoods[i])
  end
  local within, most = {}, -math.huge
  for _, terms in pairs(by_index) do
    most = math.max(most, log_sum(terms))
  end
  for i, likelihood in ipairs(likelihoods) do
    within[i] = log_sum(by_index[index_of(i - 1)]) == most and likelihood or -1e50
  end
  local bits, llrs = words.posterior(likelihoods, p)
  for detector, expected in pairs { mmse = bits, ["mmse-llr"] = words.posterior(within, p) } do
    t.each_engine(function(engine)
      input.engine = engine
      local found = link:with({ detector = detector }):detect(input)
      t.equal(found.bits[link.streams], expected, link.label .. " by " .. detector)
      t.near(found.bit_llr[link.streams], llrs, engine == "fast" and 2e-3 or 1e-8, link.label)
    end)
  end
end

return words
