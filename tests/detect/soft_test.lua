-- Soft output for combinatorial mapping, against sums over listed patterns.
local t = require "support"

local function single(n, k, mod)
  return im.link { tx = 1, rx = 1, n = n, k = k, mod = mod, nfft = n, channel = "iid" }
end

local function subblock_of(frame)
  return { y = frame.y[1], h = frame.h[1], n0 = frame.n0, soft = true }
end

t.test("the recursion gives the LLRs of the same patterns as a table, at any SNR", function()
  for _, size in ipairs {
    { 12, 6 },
    { 13, 4 },
    { 16, 8 },
    { 17, 12 },
    { 18, 9 },
    { 64, 2 },
    { 64, 62 },
    { 40, 3 },
  } do
    local link = single(size[1], size[2], t.pick { "bpsk", "qpsk", "8psk" })
    local listed = link:with { lut = link.table }
    for index, snr in ipairs { -20, -5, 0, 5, 12, 20, 25, 30, 60, 120 } do
      local input = subblock_of(link:frame { snr = snr, index = index }:run("deinterleave"))
      if index % 3 == 0 then input.y = t.gaussian(link.n, 1) end -- no legal pattern fits this
      local expected = listed:detect(input).bit_llr
      t.near(
        link:detect(input).bit_llr,
        expected,
        1e-9 * (1 + expected:abs():max()),
        link.label .. " " .. snr
      )
    end
  end
end)

--- The index bits' LLRs where only the subcarriers in `free` are in doubt, by trying their subsets.
local function enumerated(link, lambda, free)
  local odds, pascal = {}, {}
  for n = 0, link.n do
    pascal[n] = { [0] = 1 }
    for k = 1, link.n do
      pascal[n][k] = n == 0 and 0 or pascal[n - 1][k - 1] + pascal[n - 1][k]
    end
  end
  for subset = 0, (1 << #free) - 1 do
    local active, sum, rank, count = {}, 0, 0, 0
    for i, n in ipairs(free) do
      active[n] = subset >> (i - 1) & 1 == 1
      sum = sum + (active[n] and lambda[n] or 0)
    end
    for n = 1, link.n do
      if active[n] or active[n] == nil and lambda[n] > 0 then
        count = count + 1
        rank = rank + pascal[n - 1][count]
      end
    end
    for bit = 1, count == link.k and rank >> link.p1 == 0 and link.p1 or 0 do
      local at = 2 * bit + (rank >> (link.p1 - bit) & 1)
      odds[at] = (odds[at] or 0) + math.exp(sum)
    end
  end
  return function(bit) return math.log((odds[2 * bit] or 0) / (odds[2 * bit + 1] or 0)) end
end

t.test("so it does for more patterns than a table holds, within 0.2 beyond N = 32", function()
  for _, size in ipairs { { 24, 12 }, { 32, 16 }, { 32, 9 }, { 48, 20 }, { 64, 32 } } do
    local link, order = single(size[1], size[2], "bpsk"), {}
    for n = 1, link.n - 2 do
      table.insert(order, math.random(n), n)
    end
    local y, h = im.zeros(link.n, 1), im.zeros(link.n, 1, 1) + 40 -- certain, where not changed
    for place, n in ipairs(order) do
      if place <= 14 then
        y[n][1], h[n][1][1] = t.normal(), 1
      elseif place <= 14 + link.k - 7 then
        y[n][1] = 40
      end
    end
    local found = link:detect { y = y, h = h, n0 = 1, soft = true }
    local llr_of, in_doubt =
      enumerated(link, found.llr[1]:table(), table.move(order, 1, 14, 1, {})), 0
    for bit = 1, link.p1 do
      local expected, actual = llr_of(bit), found.bit_llr[1][bit]
      if math.abs(expected) < math.huge then
        t.near(actual, expected, link.n > 32 and 0.2 or 1e-8, link.label)
        in_doubt = in_doubt + 1
      else
        assert(actual * expected > 0 and math.abs(actual) > 1000, link.label)
      end
    end
    assert(in_doubt > 10)
  end
end)

t.test("the rate does not depend on how the patterns are given", function()
  local link = im.link { tx = 1, rx = 1, n = 16, k = 8, mod = "qpsk" }
  local listed = link:with { lut = im.lut.combinatorial(16, 8) }
  t.near(im.rate(link, 0)[1].rate / im.rate(listed, 0)[1].rate, 1, 1e-4)
end)

t.test("OSIC's LLRs allow for antennas that it cancelled wrongly", function()
  for _, case in ipairs {
    { { scheme = "vblast", tx = 4, rx = 2, mod = "16qam" }, 40 },
    { { tx = 6, rx = 3, k = 3, mod = "qpsk" }, 15 },
    { { scheme = "iq", tx = 4, rx = 2 }, 12 },
    { { scheme = "vblast", tx = 4, rx = 4, mod = "64qam" }, 10 },
  } do
    local linear = im.link { channel = "iid", detector = "mmse-llr" }:with(case[1])
    local link = linear:with { detector = "mmse-llr-osic" }
    local wrong, expected = t.calibration(link, case[2], 4)
    t.near(math.log(wrong / expected), 0, math.log(1.4), link.label)
    local function rate(l) return im.rate(l, case[2], { frames = 10 })[1].rate end
    assert(rate(link) > 0.99 * rate(linear), link.label)
  end
end)
