local t = require "support"

t.test("defaults and derived fields", function()
  local link = im.link {}
  t.equal({
    link.scheme,
    link.tx,
    link.rx,
    link.n,
    link.k,
    link.mod,
    link.lut,
    link.detector,
    link.illegal,
  }, { "ofdm-im", 2, 2, 4, 2, "bpsk", "auto", "mmse-llr", "repair" })
  t.equal(
    { link.nfft, link.used, link.cp, link.spacing, link.interleave, link.channel, link.taps },
    { 512, 512, 36, 15000, true, "rayleigh", 10 }
  )
  t.equal({ link.p1, link.p2, link.bits_per_frame }, { 2, 2, 1024 })
  t.equal(link.csi_q, nil)
end)

t.test("the paper's rates", function()
  t.near(im.link {}.efficiency, 1.87, 0.005)
  t.near(im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }.efficiency, 7.47, 0.005)
  t.near(im.link { tx = 4, rx = 4, n = 16, k = 13, mod = "8qam" }.efficiency, 11.2, 0.02)
  t.near(im.link { scheme = "alamouti", mod = "16qam" }.efficiency, 3.74, 0.005)
end)

t.test("N0F = K (NF + Cp) / (NF p snr), whatever the guard band", function()
  t.near(im.link { k = 3, mod = "qpsk" }:n0(10), 3 * 548 / (512 * 8 * 10), 1e-15)
  t.near(im.link { k = 3, mod = "qpsk", used = 400 }:n0(10), 3 * 548 / (512 * 8 * 10), 1e-15)
  t.near(im.link { scheme = "alamouti", mod = "16qam" }:n0(0), 548 / (512 * 2), 1e-15)
end)

t.test("with() copies, and what follows other parameters keeps following", function()
  local link = im.link { k = 3 }
  local changed = link:with { nfft = 1024, scheme = "vblast" }
  t.equal({ changed.used, changed.n, changed.k, link.nfft }, { 1024, 1, 1, 512 })
  t.equal(changed:with { scheme = "ofdm-im", nfft = 512 }, link)
  t.equal(link:with { csi_q = 1 }:with { csi_q = false }, link)
  t.fails(function() link.tx = 3 end, "cannot be changed", "with")
end)

t.test("errors name the parameter, its value and what is allowed", function()
  for parameters, words in pairs {
    [{ tx = 17 }] = { "tx = 17", "1 to 16" },
    [{ rx = 1.5 }] = { "rx = 1.5", "whole" },
    [{ k = 5 }] = { "k = 5", "n = 4" },
    [{ n = 6 }] = { "n = 6", "used = 510" },
    [{ mod = "qspk" }] = { '"qspk"', 'did you mean "qpsk"' },
    [{ detecter = "ml" }] = { '"detecter"', 'did you mean "detector"' },
    [{ spacing = 0 / 0 }] = { "spacing", "nan" },
    [{ interleave = 1 }] = { "interleave = 1", "true or false" },
    [{ scheme = "alamouti", tx = 4 }] = { "tx = 4", "tx = 2" },
    [{ scheme = "vblast", n = 4 }] = { "n = 4", "no subblocks" },
    [{ channel = "awgn", rx = 3 }] = { "awgn", "rx = 3" },
    [{ detector = "zf", tx = 3 }] = { "zf", "rx >= tx" },
    [{ csi_error = 0.1, estimator = "ls" }] = { "csi_error = 0.1", "estimator" },
    [{ csi_error = 0.1, csi_q = 1 }] = { "csi_error = 0.1", "csi_q = false" },
    [{ dc_null = true, used = 512 }] = { "used = 512", "511" },
    [{ dc_null = true, used = 51, n = 3 }] = { "used = 51", "even", "48" },
    [{ doppler = 9000 }] = { "doppler = 9000", "7500" },
    [{ csi_q = 1, estimator = "ls" }] = { "csi_q = 1", "estimator" },
    [{ tx = 4, rx = 4, k = 3, mod = "qpsk", detector = "ml-brute" }] = { "1.7e+10", 'use "ml"' },
    [{ tx = 4, rx = 4, n = 16, k = 13, mod = "8qam", detector = "ml" }] = {
      "1.1e+12",
      'use "k-best"',
    },
  } do
    t.fails(function() im.link(parameters) end, table.unpack(words))
  end
end)

t.test("constellations have unit energy, and their nearest neighbours differ in one bit", function()
  for _, name in ipairs { "bpsk", "qpsk", "8psk", "16psk", "8qam", "16-QAM", "64qam", "256qam" } do
    local points = im.link { mod = name }.points
    t.near(points:abs2():sum() / #points, 1, 1e-12, name)
    for a = 1, #points do
      local distances, least = (points - points[a]):abs(), math.huge
      for b = 1, #points do
        least = b ~= a and math.min(least, distances[b]) or least
      end
      for b = 1, #points do
        local differing = (a - 1) ~ (b - 1)
        assert(b == a or distances[b] > least + 1e-9 or differing & (differing - 1) == 0, name)
      end
    end
  end
end)

t.test("label conventions and crosses", function()
  t.near(im.link {}.points, { 1, -1 }, 0)
  t.near(
    im.link { mod = "8qam" }.points * math.sqrt(6),
    { { 3, 1 }, { 3, -1 }, { 1, 1 }, { 1, -1 }, { -3, 1 }, { -3, -1 }, { -1, 1 }, { -1, -1 } },
    1e-12
  )
  t.near(im.link { mod = "32qam" }.points:abs2():max() * 20, 5 ^ 2 + 3 ^ 2, 1e-9)
  t.near(im.link { mod = "128qam" }.points:abs2():max() * 82, 11 ^ 2 + 7 ^ 2, 1e-9)
end)

t.test("a user's constellation is scaled and checked", function()
  t.near(im.link { mod = im.constellation { 3, -3 } }.points, { 1, -1 }, 1e-15)
  t.fails(function() im.constellation { 1, 2, 3 } end, "3 points", "power of two")
  t.fails(function() im.constellation { 1, 1 } end, "points 1 and 2 coincide")
  t.fails(function() im.link { mod = im.constellation { 0, 1 } } end, "at zero")
end)

t.test("the paper's tables and the combinatorial number system", function()
  t.equal(table.move(im.link {}.table, 1, 4, 1, {}), { { 1, 3 }, { 2, 4 }, { 1, 4 }, { 2, 3 } })
  t.equal(
    table.move(im.lut.paper(4, 3), 1, 4, 1, {}),
    { { 1, 2, 3 }, { 1, 2, 4 }, { 1, 3, 4 }, { 2, 3, 4 } }
  )
  local lut = im.lut.combinatorial(8, 4)
  t.equal({ #lut, lut[1], lut[2], lut[33] }, { 64, { 1, 2, 3, 4 }, { 1, 2, 3, 5 }, { 2, 5, 6, 7 } })
  t.equal(im.link { n = 64, k = 32 }.p1, 60)
  t.equal(
    table.move(im.lut.lexicographic(5, 3), 3, 8, 1, {}),
    { { 1, 2, 5 }, { 1, 3, 4 }, { 1, 3, 5 }, { 1, 4, 5 }, { 2, 3, 4 }, { 2, 3, 5 } }
  )
end)

t.test("a table's errors name the row", function()
  t.fails(function() im.lut { { 1, 2 }, { 3, 4 }, { 2, 1 }, { 1, 4 } } end, "row 3 repeats row 1")
  t.fails(function() im.lut { { 1, 2 }, { 3, 5 }, n = 4 } end, "row 2", "index 5")
  t.fails(function() im.lut { { 1, 2 }, { 3, 4 }, { 1, 3 } } end, "3 rows", "power of two", "row 4")
  t.fails(function() im.lut { { 1, 2 }, { 3 } } end, "row 2 has 1")
  t.fails(function() im.lut.combinatorial(44, 22) end, "2^40 rows", "limit")
end)

t.test("editing a table is checked, and does not reach a link that has it", function()
  local lut = im.lut.paper(4, 2)
  local link = im.link { lut = lut }
  lut[4] = { 2, 1 }
  t.fails(function() lut[1] = { 1, 2 } end, "row 4 repeats row 1")
  t.equal({ lut[1], lut[4], link.table[4] }, { { 1, 3 }, { 1, 2 }, { 2, 3 } })
  t.equal({ lut.use, lut.imbalance, lut.min_distance }, { { 3, 2, 1, 2 }, 2, 2 })
  t.contains(lut:swap(1, 4), "1  [0 0]  [1 2]    [s1 s2 0  0 ]", "uneven")
end)

t.test("link.table is a fresh copy each time, and takes no memory for its rows", function()
  local link = im.link { n = 16, k = 8 }
  local first = link.table:swap(1, 2)
  first[3] = { 9, 10, 11, 12, 13, 14, 15, 16 }
  t.equal(
    { link.table[1], link.table[3] },
    { { 1, 2, 3, 4, 5, 6, 7, 8 }, { 1, 2, 3, 4, 5, 6, 8, 9 } }
  )
  collectgarbage("stop")
  local before = collectgarbage("count")
  local copy = link.table
  local kibibytes = collectgarbage("count") - before
  collectgarbage("restart")
  assert(#copy == 8192 and kibibytes < 100, kibibytes) -- the rows take 1500
end)

t.test("designed tables match IMToolkit's best", function()
  for _, case in ipairs {
    { 8, 4, 8, 4 },
    { 8, 4, 64, 2 },
    { 16, 4, 64, 4 },
    { 16, 8, 16, 8 },
    { 16, 8, 256, 4 },
  } do
    local n, k, size, distance = table.unpack(case)
    local lut, least, use = im.lut.design { n = n, k = k, size = size }, math.huge, {}
    for a = 1, size do
      local active = {}
      for _, index in ipairs(lut[a]) do
        active[index], use[index] = true, (use[index] or 0) + 1
      end
      for b = 1, a - 1 do
        local apart = 0
        for _, index in ipairs(lut[b]) do
          apart = apart + (active[index] and 0 or 2)
        end
        least = math.min(least, apart)
      end
    end
    t.equal(
      { least, lut.min_distance, math.max(table.unpack(use)) },
      { distance, distance, size * k // n }
    )
  end
end)

t.test("best_pattern agrees with trying every legal pattern", function()
  for _ = 1, 300 do
    local n = math.random(2, 10)
    local link = im.link { n = n, k = math.random(n), nfft = n, taps = 1, lut = "combinatorial" }
    local scores, best = t.gaussian(n).re, { sum = -math.huge }
    for _, row in ipairs(link.table) do
      local sum = 0
      for _, index in ipairs(row) do
        sum = sum + scores[index]
      end
      if sum > best.sum then best = { sum = sum, row = row } end
    end
    t.equal(link:best_pattern(scores), best.row)
  end
end)

t.test("im.range includes both ends", function()
  t.equal(im.range(0, 0.3, 0.1), { 0, 0.1, 0.2, 0.3 })
  t.equal(im.range(10, 0, -5), { 10, 5, 0 })
  t.fails(function() im.range(0, 1, 0) end, "step = 0")
end)

t.test("links that differ in any parameter have different labels", function()
  local owners, varied = {}, { label = true }
  local base = im.link { doppler = 10 }
  for key, values in pairs {
    scheme = { "ofdm-im", "vblast", "alamouti" },
    tx = { 1 },
    rx = { 1 },
    n = { 8 },
    k = { 1 },
    mod = { "qpsk", im.constellation { 1, 2 }, im.constellation { 1, 3 } },
    lut = { "combinatorial", { { 1, 2 }, { 3, 4 } }, { { 3, 4 }, { 1, 2 } } },
    detector = { "ml" },
    nfft = { 64 },
    used = { 64 },
    cp = { 20 },
    spacing = { 30e3 },
    interleave = { false },
    symbols = { 2 },
    channel = {
      "epa",
      im.channel { powers = { 1 } },
      im.channel { powers = { 1, 1, 1 } },
      im.channel { powers = { 1, 2, 1 } },
    },
    taps = { 3 },
    dc_null = { true },
    rician_k = { 1, 1.0000001 },
    corr_tx = { 0.5 },
    corr_rx = { 0.5 },
    doppler = { 0 },
    backoff = { 0, 3 },
    tx_stage = { im.stage("a", print), im.stage("b", print) },
    rx_stage = { "a" },
    cfo = { 5, -5 },
    phase_noise = { 5 },
    csi_q = { 1 },
    csi_error = { 0.1 },
    estimator = { "ls", "lmmse", "initial" },
    pilot_spacing = { 4, 8 },
    receiver_noise = { "thermal" },
    code = { "conv-1/2" },
    illegal = { "truncate" },
    equalizer = { "mmse", "ep" },
    waveform = { "dft-s", "afdm" },
  } do
    varied[key] = true
    for _, new in ipairs(values) do
      local link = base:with { [key] = new }
      assert(not owners[link.label], link.label)
      owners[link.label] = link
    end
  end
  local listed = base:with { detector = "k-best", code = "conv-1/2" }
  varied.list = listed.label ~= listed:with { list = 4 }.label
  varied.iterations = listed.label ~= listed:with { iterations = 2 }.label
  local piloted = base:with { pilot_spacing = 4, symbols = 4 }
  varied.pilot_period = piloted.label ~= piloted:with { pilot_period = 2 }.label
  varied.doppler_model = base:with { doppler = 9 }.label
    ~= base:with { doppler = 9, doppler_model = "shifts" }.label
  varied.chirp = base:with { waveform = "afdm" }.label
    ~= base:with { waveform = "afdm", chirp = 5 }.label
  local scaled = base:with { channel = "tdl-a" }
  varied.delay_spread = scaled.label ~= scaled:with { delay_spread = 2e-7 }.label
  for _, key in ipairs(require("imlab.values.link").keys) do
    assert(varied[key], key)
  end
end)

t.test("a sweep tells apart the links that have inherited one label", function()
  local mine = im.link { label = "mine", nfft = 16 }
  local result =
    im.sweep { mine, mine:with { rx = 3 }, mine:with { rx = 3, k = 1 }, mine, snr = 0, frames = 1 }
  t.equal(
    { result[1].label, result[2].label, result[3].label, result[4].label },
    { "mine, rx=2, k=2", "mine, rx=3, k=2", "mine, rx=3, k=1", "mine, rx=2, k=2" }
  )
end)

t.test("a link prints its basic parameters and its departures, and no other default", function()
  local function printed(link)
    local keys = {}
    for key in tostring(link):match("\n.*"):gmatch("([%w_]+)=") do
      keys[#keys + 1] = key
    end
    return table.concat(keys, " ")
  end
  t.equal(printed(im.link {}), "scheme tx rx n k mod detector channel")
  t.equal(
    printed(im.link { scheme = "vblast", cp = 36, used = 400, doppler = 50 }),
    "scheme tx rx mod detector used channel doppler"
  )
  t.contains(t.run 'show("parameters")', "OFDM\n  nfft=512", "taps=10", "code=none")
end)

t.test("a table of one's own is named as what keeps n from changing", function()
  local link = im.link { lut = { { 1, 2 }, { 3, 4 } } }
  for _, n in ipairs { 1, 3, 5, 8 } do
    t.fails(function() link:with { n = n } end, "lut is a table for n = 4", 'lut = "auto"')
  end
end)

t.test("a link's label has one limit, however far it is passed", function()
  for _, length in ipairs { 201, 5000 } do
    t.fails(function() im.link { label = ("x"):rep(length) } end, "up to 200 bytes")
  end
end)
