-- The schemes beyond the paper's, against their definitions and against enumeration.
local t = require "support"
local words = require "words"

local SMALL = {
  { scheme = "sm", tx = 4, mod = "8psk" },
  { scheme = "sm", tx = 7, rx = 3 },
  { scheme = "sm", tx = 1, mod = "16qam" },
  { scheme = "ssk", tx = 8 },
  { scheme = "gsm", tx = 5, k = 2, mod = "qpsk" },
  { scheme = "gsm", tx = 5, lut = { { 1, 2, 3 }, { 1, 2, 4 } } },
  { scheme = "qsm", tx = 4, mod = "16qam" },
  { scheme = "dual-mode", tx = 1, n = 3, k = 1, mod = "qpsk", nfft = 48 },
  { scheme = "dual-mode", tx = 1, n = 3, k = 1, mod = "8qam", nfft = 48 },
  { scheme = "dual-mode", tx = 1, n = 2, k = 1, mod = "8psk" },
  { scheme = "dual-mode", tx = 3, n = 2, k = 1 },
  { scheme = "ci", tx = 1, n = 5, k = 4, nfft = 40 },
  { scheme = "ci", tx = 1, n = 2, mod = "16qam" },
  { scheme = "ci", tx = 2, n = 3, nfft = 48 },
  { scheme = "iq", tx = 1, rx = 1 },
  { scheme = "iq", tx = 1, k = 1, mod = "8qam" },
  { scheme = "iq", tx = 2, n = 2, k = 1, mod = "bpsk" },
  { scheme = "spread", tx = 1, n = 8, mod = "qpsk" },
  { scheme = "spread", tx = 2, rx = 1 },
}

t.test("each word is the one of the definition, and Es/N0 counts their mean energy", function()
  for _, parameters in ipairs(SMALL) do
    local link, scale, total = im.link(parameters), nil, 0
    local list = words.sent(link)
    for i, x in ipairs(list) do
      local defined = words.defined(link, i - 1)
      scale = scale or x:norm() / defined:norm()
      t.near(x:reshape(#defined), scale * defined, 1e-12, link.label)
      total = total + x:abs2():sum() * link.streams / link.n / #list
    end
    t.near(link:frame({ esn0 = 0 }).n0, total, 1e-9, link.label)
  end
end)

t.test("ml finds the five best words and the exact LLRs", function()
  for _, parameters in ipairs(SMALL) do
    local link = im.link(parameters)
    local list = words.sent(link)
    for _ = 1, 4 do
      words.check_ml(link, list)
    end
  end
end)

t.test("after a filter, mmse takes the likeliest word and mmse-llr the likeliest index", function()
  for _, parameters in ipairs(SMALL) do
    local link = im.link(parameters)
    local list = words.sent(link)
    for _ = 1, 3 do
      words.check_linear(link, list, function(word) return word >> link.p2 end)
    end
  end
end)

t.test("words too many to list are still found", function()
  for _, parameters in ipairs {
    { scheme = "dual-mode", tx = 1, n = 16, k = 14, mod = "qpsk" },
    { scheme = "dual-mode", tx = 1, mod = "256qam" },
    { scheme = "iq", tx = 1, n = 8, k = 6, mod = "16qam" },
    { scheme = "ci", tx = 1, n = 8, k = 4, mod = "16qam" },
    { scheme = "gsm", tx = 12, rx = 12, k = 6, mod = "16qam" },
  } do
    local link = im.link(parameters):with { nfft = 48 }
    assert(link.p1 + link.p2 > 20)
    local result = im.sweep { link, snr = { 0, 80 }, frames = 2 }
    t.equal(
      t.counts(result),
      t.counts(im.sweep { link, snr = { 0, 80 }, frames = 2, engine = "reference" })
    )
    assert(result[1][1].errors > 0 and result[1][2].errors == 0, link.label)
  end
end)

t.test("the default detector is ml, unless the search is slow or one was named", function()
  for parameters, detector in pairs {
    [{ scheme = "sm", tx = 16, mod = "64qam" }] = "ml",
    [{ scheme = "ci" }] = "ml",
    [{ scheme = "dual-mode", tx = 4, rx = 4, mod = "qpsk" }] = "mmse-llr",
    [{ scheme = "gsm", tx = 16, k = 8, mod = "qpsk" }] = "mmse-llr",
    [{ scheme = "sm", detector = "mmse-llr" }] = "mmse-llr",
  } do
    local link = im.link(parameters)
    t.equal(link.detector, detector, link.label)
    link:frame({ snr = 0 }):save("frame.lua")
    assert(loadfile("frame.lua", "t", { require = require })().link == link, link.label)
  end
  t.equal(im.link({ scheme = "sm" }):with({ scheme = "ofdm-im" }), im.link {})
end)

t.test("what a scheme cannot take is refused, with what it can", function()
  for parameters, parts in pairs {
    [{ scheme = "ssk", tx = 1 }] = { "tx = 1", "2 or more" },
    [{ scheme = "sm", n = 4 }] = { "n = 4", "no subblocks" },
    [{ scheme = "sm", k = 2 }] = { "k = 2", "use 1" },
    [{ scheme = "sm", mod = im.constellation { 0, 1 } }] = { "point 1", "silent antenna" },
    [{ scheme = "gsm", k = 3 }] = { "k = 3", "tx = 2" },
    [{ scheme = "gsm", tx = 3, lut = { { 1, 4 }, { 2, 3 } } }] = { "2 of 4 antennas", "tx = 3" },
    [{ scheme = "qsm", mod = "8psk" }] = { '"8psk"', "on the axes" },
    [{ scheme = "dual-mode", mod = im.constellation { 1, 2 } }] = { "im.constellation", "built-in" },
    [{ scheme = "ci", mod = "bpsk" }] = { '"bpsk"', '"64qam"' },
    [{ scheme = "ci", k = 3 }] = { "k = 3", "even" },
    [{ scheme = "iq", mod = "32qam" }] = { '"32qam"', "rectangular" },
    [{ scheme = "spread", n = 6, nfft = 48 }] = { "n = 6", "power of two" },
    [{ scheme = "spread", n = 16, k = 8 }] = { "21 bits", "too large" },
    [{ scheme = "dual-mode", n = 64, k = 32 }] = { "124 bits", "too large" },
    [{ scheme = "ci", illegal = "truncate" }] = { "truncate", '"repair"' },
    [{ scheme = "sm", detector = "mmse-llr-osic" }] = { "one word for all", "; use " },
    [{ scheme = "ci", detector = "near-ml" }] = { 'scheme "ci"', 'use "k-best"' },
    [{ scheme = "ci", tx = 8, detector = "ml" }] = { "terms", 'use "k-best"' },
    [{ scheme = "gsm", tx = 16, k = 8, mod = "qpsk", detector = "ml" }] = { "2^29", 'use "k-best"' },
  } do
    t.fails(function() im.link(parameters) end, table.unpack(parts))
  end
end)

t.test("in dual-mode a wrong pattern is as far away as a wrong symbol", function()
  local function least_distance(points, others)
    local least = math.huge
    for i, point in ipairs(points) do
      for j = others and 1 or i + 1, #(others or points) do
        least = math.min(least, (point - (others or points)[j]):abs())
      end
    end
    return least
  end
  for _, mod in ipairs { "bpsk", "8psk", "16psk", "8qam", "16qam", "32qam", "64qam" } do
    local link, a, b = im.link { scheme = "dual-mode", tx = 1, n = 2, k = 1, mod = mod }, {}, {}
    local book, size = link.codebook, #link.points
    for label = 1, size do
      local word = book[(label - 1) * size + label]
      a[label], b[label] = word[link.table[1][1]], word[link.table[2][1]]
    end
    t.near(im.array(a):abs2():sum() + im.array(b):abs2():sum(), 2 * size, 1e-9, mod)
    t.near(math.sqrt(2) * least_distance(a, b), least_distance(a), 1e-12, mod)
    assert(least_distance(b) > least_distance(a) - 1e-12, mod)
  end
end)

t.test("ci has the diversity 2R, in its spectrum, its bound and its simulated slope", function()
  for rx = 1, 2 do
    local link = im.link { scheme = "ci", tx = 1, rx = rx, channel = "iid" }
    t.equal(im.spectrum(link)[1].diversity, 2 * rx)
    t.near(im.theory(link, "ml-bound", { 50, 60 }):diversity(), 2 * rx, 1e-3)
    t.equal(im.spectrum(link:with { scheme = "ofdm-im" })[1].diversity, rx)
  end
  local link = im.link { scheme = "ci", tx = 1, rx = 1, channel = "iid" }
  local curve = im.sweep({ link, snr = { 22, 30 }, precision = 0.1, max_frames = 1e6 })[1]
  t.near(curve:diversity(), 2, 0.15)
end)

t.test("ml-bound of two-antenna ssk is exact, and of the others tight from above", function()
  local ssk = im.link { scheme = "ssk", rx = 1, cp = 0, taps = 1 }
  t.near(im.theory(ssk, "ml-bound", 10)[1].ber, (1 - math.sqrt(5 / 6)) / 2, 1e-12) -- BPSK, 3 dB less
  for _, parameters in ipairs {
    { scheme = "sm", tx = 4 },
    { scheme = "gsm", tx = 4 },
    { scheme = "qsm" },
    { scheme = "dual-mode" },
    { scheme = "iq", tx = 1 },
    { scheme = "spread", tx = 1 },
  } do
    local link = im.link(parameters):with { rx = 4, channel = "iid" }
    local bound = im.theory(link, "ml-bound", im.range(-5, 20))
    local snr = bound:snr_at(2e-4)
    local point = im.sweep({ link, snr = snr, precision = 0.1 })[1][1]
    assert(point.ber_low < 2e-4 and point.ber > 1e-4, link.label)
  end
  t.fails(function() im.theory(ssk, "mmse-bound", 0) end, "one word an antenna")
  t.fails(function() im.theory(ssk, "exact", 0) end, '"ml-bound"')
end)

t.test("im.rate rises to each scheme's efficiency", function()
  for _, parameters in ipairs(SMALL) do
    local link = im.link(parameters)
    local curve = im.rate(link, { -5, 50 }, { frames = 4 })
    assert(curve[1].rate < 0.9 * link.efficiency, link.label)
    t.near(curve[2].rate / link.efficiency, 1, 1e-3, link.label)
  end
end)

t.test("a user's detector answers with x or with one word for all antennas", function()
  local link = im.link { scheme = "qsm", tx = 2, rx = 4, nfft = 64, detector = "zf" }
  im.detector("invert", function(y, h)
    local adjoint = h[1]:adjoint()
    return { x = im.solve(adjoint * h[1], adjoint * y[1]):reshape(2, 1) }
  end)
  t.equal(link:with({ detector = "invert" }):frame({ snr = 40 }):run().errors, 0)
  im.detector("relay", function(y, h, n0) return link:detect { y = y, h = h, n0 = n0 } end)
  local comparison = im.compare(link, link:with { detector = "relay" }, { snr = -3, frames = 2 })
  assert(comparison.both > 0 and comparison.only_a + comparison.only_b == 0)
  im.detector("each", function() return { bits = { "0000", "0000" } } end)
  t.fails(
    function() link:with({ detector = "each" }):frame({ snr = 0 }):run() end,
    "a list of 1 string"
  )
  im.detector("matched", t.build .. "/tests/matched.so")
  local plugged = im.link { scheme = "gsm", tx = 4, k = 1, detector = "matched" }
  t.fails(function() plugged:frame({ snr = 0 }):run() end, "one word of 3 bits for all")
end)

t.test("ci turns its symbols by the angles that Basar (2015) gives", function()
  for mod, case in pairs { qpsk = { 15, 2 }, ["16qam"] = { 8.5, 4 }, ["64qam"] = { 4.5, 8 } } do
    local degrees, levels = table.unpack(case)
    local frame = im.link { scheme = "ci", tx = 1, n = 2, nfft = 2, cp = 0, taps = 1, mod = mod }
      :frame { snr = 0 }
      :run("map")
    frame.bits = 0 -- both symbols are the corner at 45 degrees
    local corner = (levels - 1) * math.sqrt(3 / (levels ^ 2 - 1))
    t.near(frame.x, corner * im.complex(0, math.rad(45 + degrees)):exp(), 1e-12, mod)
  end
end)
