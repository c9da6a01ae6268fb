-- The union bounds where a subblock's subcarriers fade together.
local t = require "support"

local function bound(link, kind, snr) return im.theory(link, kind, snr)[1].ber end

t.test("on flat fading ml-bound is the union bound over the summed distances", function()
  local link = im.link { nfft = 128, taps = 1, detector = "ml" }
  t.near(bound(link, "ml-bound", 15) / 3.435354e-3, 1, 1e-6) -- from NumPy, pair by pair
end)

--- Every pair of words of one antenna with (2,1) QPSK. Two subcarriers whose gains correlate by rho
--- have the determinant (1 + a)(1 + b) - a b rho^2.
local function enumerated(link, n0, rho)
  local total, words = 0, {}
  for word = 0, 7 do
    words[word] = im.zeros(2)
    words[word][link.table[word // 4 + 1][1]] = link.points[word % 4 + 1]
  end
  for pair = 0, 63 do
    local d, differing = (words[pair >> 3] - words[pair & 7]):abs2(), pair >> 3 ~ pair & 7
    local errors = (differing & 1) + (differing >> 1 & 1) + (differing >> 2)
    for node = 0.5, 1000 do
      local c = 1 / (4 * n0 * math.sin(math.pi / 2 * node / 1000) ^ 2)
      local a, b = c * d[1], c * d[2]
      total = total + errors * ((1 + a) * (1 + b) - a * b * rho ^ 2) ^ -link.rx / 2000
    end
  end
  return total / (8 * 3)
end

t.test("with one antenna both bounds equal enumeration with the true covariance", function()
  for _ = 1, 10 do
    local delay, power, interleave = 1 + 2 * math.random(), math.random() / 2, math.random() < 0.5
    local link = im.link {
      tx = 1,
      rx = math.random(3),
      n = 2,
      k = 1,
      mod = "qpsk",
      nfft = 16,
      used = 12,
      dc_null = math.random() < 0.5,
      interleave = interleave,
      channel = im.channel { delays = { 0, delay }, powers = { 1, power } },
    }
    local apart = interleave and (link.dc_null and 7 or 6) or 1
    local turn = im.complex(0, 2 * math.pi * delay * apart / 16):exp()
    local expected = enumerated(link, link:n0(12), ((1 + power * turn) / (1 + power)):abs())
    t.near(bound(link, "ml-bound", 12) / expected, 1, 1e-7, link.label)
    t.near(bound(link, "mmse-bound", 12) / expected, 1, 1e-7, link.label)
  end
end)

t.test("a bound lies above the BER on correlated links", function()
  for _, fading in ipairs {
    { taps = 1 },
    { taps = 2 },
    { channel = "epa" },
    { channel = "epa-paper" },
    { interleave = false },
  } do
    for _, shape in ipairs { {}, { tx = 1, k = 3, mod = "qpsk" }, { tx = 1, rx = 1, n = 8, k = 1 } } do
      for kind, detector in pairs { ["ml-bound"] = "ml", ["mmse-bound"] = "mmse" } do
        local link =
          im.link { nfft = 64, spacing = 120e3, detector = detector }:with(fading):with(shape)
        local point = im.sweep { link, snr = 15, frames = 4000 }[1][1]
        local curve = im.theory(link, kind, 15)
        assert(point.errors > 0 and curve[1].ber > point.ber_low, curve.label)
        t.lacks(curve.label, "assuming")
      end
    end
  end
end)

t.test("on flat fading the index errors keep their share of the bound at any SNR", function()
  local curve = im.theory(im.link { rx = 3, taps = 1 }, "ml-bound", { 80, 300 })
  t.near(curve:diversity(80, 300), 3, 1e-6)
end)

t.test("a formula that ignores the correlation warns, and names the assumption", function()
  for call, label in pairs {
    ['im.theory(link, "mmse-semi", 10, {samples=10}).label'] = true,
    ['im.theory(link:with{n=64, k=1}, "ml-bound", 10).label'] = true,
    ["#im.spectrum(link)"] = false,
  } do
    for channel, warns in pairs { rayleigh = true, iid = false } do
      local output, errors =
        t.run(("local link = im.link{taps=1, channel=%q} print(%s)"):format(channel, call))
      t.equal(errors:find("correlate by up to 1.00") ~= nil, warns, call)
      t.equal(output:find("assuming independent subcarriers") ~= nil, warns and label, call)
    end
  end
end)

t.test("mmse-bound says that it does not cover truncation", function()
  local output, errors =
    t.run 'print(im.theory(im.link{lut="combinatorial", illegal="truncate"}, "mmse-bound", 5).label)'
  t.contains(output, "assuming no illegal patterns")
  t.contains(errors, "no upper bound")
end)

t.test("with one transmit antenna mmse-semi is the closed form, however deep", function()
  for _, rx in ipairs { 1, 2, 4, 9, 64 } do
    local link = im.link { scheme = "vblast", tx = 1, rx = rx, detector = "mmse" }
    for _, snr in ipairs { -20, 0, 12, 30 } do
      t.near(bound(link, "mmse-semi", snr) / bound(link, "exact", snr), 1, 1e-6, link.label)
    end
  end
end)

t.test("mmse-semi lies between the closed forms without interference and for zf", function()
  for _, size in ipairs { { 2, 2 }, { 2, 5 }, { 4, 8 }, { 16, 20 } } do
    local tx, rx = table.unpack(size)
    local link = im.link { scheme = "vblast", tx = tx, rx = rx, detector = "zf" }
    for _, snr in ipairs { -5, 10, 40, 100 } do
      local semi = bound(link, "mmse-semi", snr)
      assert(bound(link:with { tx = 1 }, "exact", snr) < semi, link.label)
      assert(semi < bound(link, "exact", snr), link.label)
    end
    t.near(im.theory(link, "mmse-semi", { 90, 100 }):diversity(), rx - tx + 1, 1e-3)
  end
end)

t.test("mmse-semi is the mean over the filter's own SINRs, also with rx < tx", function()
  for _, rx in ipairs { 2, 3 } do
    local link = im.link { scheme = "vblast", tx = 3, rx = rx, channel = "iid", nfft = 32768 }
    local gain = link:frame { snr = 3 }:run().gain[1]:reshape(32768)
    local rates = im.math.qfunc(im.math.sqrt(2 * gain / (1 - gain)))
    local mean = im.math.mean(rates)
    t.near(bound(link, "mmse-semi", 3), mean, 4 * (rates - mean):norm() / #rates)
  end
end)

t.test("with rx < tx no formula is offered for index modulation", function()
  for _, kind in ipairs { "mmse-semi", "mmse-bound" } do
    t.fails(function() bound(im.link { tx = 4, rx = 3 }, kind, 10) end, "rx >= tx", "im.sweep")
  end
end)
