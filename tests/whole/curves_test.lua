-- Simulated curves against independent numbers and closed forms.
local t = require "support"

local function measure(link, snr, precision)
  return im.sweep { link, snr = snr, precision = precision or 0.04, frame_errors = 200 }[1][1]
end

for _, file in ipairs { "ber.lua", "peers.lua", "radio.lua", "schemes.lua" } do
  t.test("every case of " .. file, function()
    for _, case in ipairs(t.data(file)) do
      t.agrees(measure(im.link(case.link), case.snr), case.ber, case.stderr)
    end
  end)
end

t.test("every case of outside.lua", function()
  for _, case in ipairs(t.share(t.data("outside.lua"))) do
    local link, metric = im.link(case.link), case.ber and "ber" or "fer"
    if case.fer_at_most then
      local point = im.sweep { link, snr = case.snr, frames = 2000 }[1][1]
      assert(point.fer_high < case.fer_at_most, link.label)
    else
      local point = im.sweep {
        link,
        snr = case.snr,
        esn0 = case.esn0,
        precision = 0.02,
        frame_errors = 200,
      }[1][1]
      t.near(point[metric] / case[metric], 1, case.within, case.source)
    end
  end
end)

t.test("every case of bounds.lua", function()
  for _, case in ipairs(t.data("bounds.lua")) do
    local ber = im.theory(im.link(case.link), case.kind, case.snr)[1].ber
    t.near(ber / case.ber, 1, case.kind == "mmse-semi" and 0.05 or 1e-5, case.kind)
  end
end)

local plain = im.link { scheme = "vblast", tx = 1, rx = 1, cp = 0, taps = 1 }

t.test("exact gives the textbook values", function()
  t.near(im.theory(plain:with { channel = "awgn" }, "exact", 0)[1].ber, 0.0786496035, 1e-10) -- Q(sqrt 2)
  local mu = math.sqrt(10 / 11)
  t.near(im.theory(plain, "exact", 10)[1].ber, (1 - mu) / 2, 1e-15)
  t.near(im.theory(plain:with { rx = 2 }, "exact", 10)[1].ber, ((1 - mu) / 2) ^ 2 * (2 + mu), 1e-15)
  t.near(im.theory(plain, "exact", 300)[1].ber / 0.25e-30, 1, 1e-9)
end)

t.test("simulation agrees with exact", function()
  local base = plain:with { cp = 36, taps = 10 }
  for _, case in ipairs {
    { 4, channel = "awgn" },
    { 6, channel = "awgn", mod = "8qam" },
    { 0, channel = "awgn", mod = "64qam" },
    { 20, channel = "awgn", mod = "1024qam", tx = 2, rx = 2 },
    { 5, rx = 3 },
    { 12, rx = 2, mod = "16qam", channel = "etu", cp = 40 },
    { 15, tx = 2, rx = 3, detector = "zf", mod = "16qam" },
    { 8, scheme = "alamouti", tx = 2, mod = "qpsk" },
    { 14, scheme = "alamouti", tx = 2, rx = 2, mod = "256qam", channel = "iid" },
  } do
    local snr = table.remove(case)
    local link = base:with(case)
    t.agrees(measure(link, snr, 0.02), im.theory(link, "exact", snr)[1].ber)
  end
end)

t.test("the reference engine agrees with exact too", function()
  local link = plain:with { rx = 2, cp = 36, taps = 10 }
  t.agrees(
    im.sweep { link, snr = 3, frames = 400, engine = "reference" }[1][1],
    im.theory(link, "exact", 3)[1].ber
  )
end)

--- Every pair of a 2x2 (2,1) BPSK link, by the paper's integral.
local function enumerated_bound(n0, order)
  local words, total = { { 1, 0 }, { -1, 0 }, { 0, 1 }, { 0, -1 } }, 0
  for pair = 0, 255 do
    local a, b, errors, sum = pair >> 4, pair & 15, 0, 0
    for bit = 0, 3 do
      errors = errors + ((a ~ b) >> bit & 1)
    end
    for node = 0.5, 1000 do
      local s, product = math.sin(math.pi / 2 * node / 1000) ^ 2, 1
      for n = 1, 2 do
        local d = (words[(a >> 2) + 1][n] - words[(b >> 2) + 1][n]) ^ 2
          + (words[(a & 3) + 1][n] - words[(b & 3) + 1][n]) ^ 2
        product = product * (s / (s + d / (4 * n0))) ^ order
      end
      sum = sum + product / 2000
    end
    total = total + errors * sum
  end
  return total / (4 * 16)
end

t.test("ml-bound equals pair-by-pair enumeration", function()
  local link = im.link { n = 2, k = 1, rx = 3 }
  for _, snr in ipairs { -10, 5, 25 } do
    t.near(im.theory(link, "ml-bound", snr)[1].ber / enumerated_bound(link:n0(snr), 3), 1, 1e-8)
  end
end)

t.test("the distance spectrum counts every other subblock once", function()
  local spectrum, others = im.spectrum(im.link {}), 0
  for _, entry in ipairs(spectrum) do
    others = others + entry.pairs
  end
  t.near(others, 255, 1e-9)
  local first = spectrum[1] -- one of the four symbols flipped
  t.equal(
    { first.subcarriers, first.diversity, first.distance, first.pairs, first.bit_errors },
    { 1, 2, 4, 4, 4 }
  )
end)

t.test("a kind that does not apply says why", function()
  t.fails(function() im.theory(im.link {}, "exact", 0) end, "index modulation has no closed form")
  t.fails(function() im.theory(im.link { tx = 3 }, "mmse-bound", 0) end, "rx >= tx")
  t.fails(
    function() im.theory(im.link { csi_q = 1 }, "ml-bound", 0) end,
    "perfect channel knowledge"
  )
  t.fails(function() im.theory(im.link { n = 16, k = 13 }, "ml-bound", 0) end, "limit")
end)

t.test("Table IV", function()
  local link = im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }
  local ours, classical = im.complexity(link), im.complexity(link:with { scheme = "vblast" })
  t.equal(
    { ours["ml-brute"], ours["near-ml"], ours.mmse, ours["mmse-llr"], ours["mmse-llr-osic"] },
    { 20 << 32, 20 * 625, 128 + 320 + 16 + 256, 128 + 320 + 36, 256 + 704 + 304 + 68 }
  )
  t.equal(
    { classical["ml-brute"], classical.mmse, classical["mmse-llr-osic"] },
    { 5120, 224, 1168 }
  )
end)

t.test("slope and gain, read from curves whose values are known", function()
  local snr = im.range(20, 50, 5)
  t.near(im.theory(plain:with { rx = 3 }, "exact", snr):diversity(), 3, 0.001)
  local bpsk, prefixed =
    im.theory(plain, "exact", snr), im.theory(plain:with { cp = 512 }, "exact", snr)
  t.near(bpsk:snr_at(2.5e-5), 40, 0.001)
  t.equal(bpsk:snr_at(1e-9), nil)
  t.near(im.gain(bpsk, prefixed, 1e-4), 10 * math.log(2, 10), 0.002)
  local result = im.sweep { plain, plain:with { cp = 512 }, snr = { 10, 15, 20 } }
  local gain, low, high = im.gain(result[1], result[2], 1e-2)
  assert(low < 3.01 and 3.01 < high and low < gain and high - low < 2)
  t.fails(function() im.gain(bpsk, prefixed, 1e-9) end, "does not cross")
end)

t.test("the rate-1/2 code on AWGN lies under its union bound, and near it", function()
  local link = plain:with { channel = "awgn", code = "conv-1/2", nfft = 4096 }
  local point, bound = im.sweep { link, snr = 4, precision = 0.1, max_frames = 1e6 }[1][1], 0
  for distance, weight in pairs { [10] = 36, [12] = 211, [14] = 1404, [16] = 11633 } do
    local lone = plain:with { channel = "awgn" } -- Q(sqrt(2 d Es/N0))
    bound = bound
      + weight * im.theory(lone, "exact", 10 * math.log(distance / link:n0(4), 10))[1].ber
  end
  assert(point.ber_low < bound and point.ber > 0.6 * bound, point.ber / bound)
  t.equal(point.fer, point.frame_errors / point.frames)
end)

t.test("puncturing sets the rate, and a stronger code does better", function()
  local last = 0
  for _, case in ipairs { { "conv-1/2", 2048 }, { "conv-2/3", 2730 }, { "conv-3/4", 3072 } } do
    local link = plain:with { channel = "awgn", code = case[1], nfft = 4096 }
    t.equal(link.bits_per_frame, case[2] - 6)
    t.near(link:n0(0), 4096 / link.bits_per_frame, 1e-12)
    local point = im.sweep { link, snr = 3, frames = 1000 }[1][1]
    assert(point.ber_low > last and point.ber < 0.02, case[1])
    last = point.ber_high
  end
end)

t.test("each rate sends the outputs that IEEE 802.11 keeps", function()
  local OUTPUTS = { "1011011", "1111001" } -- 133 and 171 octal
  for code, kept in pairs { ["conv-2/3"] = { "11", "10" }, ["conv-3/4"] = { "110", "101" } } do
    local link = plain:with { code = code, nfft = 48 }
    local frame, words = link:frame { snr = 0 }:run("encode"), {}
    for position = 1, link.bits_per_frame do
      local message = im.zeros(link.bits_per_frame).re
      message[position] = 1
      words[position] = frame:set { message = message }.bits
    end
    -- The interleaver hides where a bit goes, but not how many two impulse responses share.
    for first = 1, #words do
      for second = first, math.min(first + 6, #words) do
        local shared = 0
        for step = second, first + 6 do
          for i, taps in ipairs(OUTPUTS) do
            local digits = {
              taps:byte(step - first + 1),
              taps:byte(step - second + 1),
              kept[i]:byte((step - 1) % #kept[i] + 1),
            }
            shared = shared + (string.char(table.unpack(digits)) == "111" and 1 or 0)
          end
        end
        t.equal(words[first]:times(words[second]):sum(), shared, code)
      end
    end
  end
end)

t.test("the encoder's impulse response is 133 and 171 octal", function()
  local frame = plain:with { code = "conv-1/2", nfft = 64 }:frame { snr = 0 }
  local function codeword(...)
    local message = im.zeros(26).re
    for _, position in ipairs { ... } do
      message[position] = 1
    end
    return frame:set { message = message }:run("encode").bits
  end
  t.equal(codeword(3):sum(), 10)
  for shift = 1, 6 do
    local shared = 0
    for _, generator in ipairs { tonumber("133", 8), tonumber("171", 8) } do
      for bit = 0, 6 do
        shared = shared + ((generator & generator >> shift) >> bit & 1)
      end
    end
    t.equal(codeword(3):times(codeword(3 + shift)):sum(), shared)
  end
end)

t.test("a curve has its points' numbers as arrays", function()
  local own = im.curve { snr = { 0, 5, 10 }, ber = { 0.1, 0 / 0, 0.001 }, fer = { 1, 0.5, 0.25 } }
  t.equal(
    { own.snr:table(), own.fer:table(), own.ber[3], own.ser },
    { { 0, 5, 10 }, { 1, 0.5, 0.25 }, 0.001 }
  )
  assert(own.ber[2] ~= own.ber[2])
  local measured = im.sweep { im.link {}, snr = { 0, 4 }, frames = 3 }[1]
  t.equal(measured.bits:table(), { 3072, 3072 })
  t.near(measured.ber, measured.errors / 3072, 1e-15)
end)

t.test("a gain's interval weighs each neighbour by its nearness to the crossing", function()
  local function curve(shift, first, second)
    local made = im.curve({ shift, shift + 8 }, { 1e-1, 1e-5 }, "made")
    for i, factor in ipairs { first, second } do
      made[i].ber_low, made[i].ber_high = made[i].ber / factor, made[i].ber * factor
    end
    return made
  end
  -- The curves fall a decade in 2 dB, and reach 1e-2 a quarter of the way. There the first is in
  -- doubt by 3/4 of 0.1 decades plus 1/4 of 0.3, and the second by 3/4 of 0.2 plus 1/4 of 0.2.
  local gain, low, high = im.gain(curve(0, 10 ^ 0.1, 10 ^ 0.3), curve(3, 10 ^ 0.2, 10 ^ 0.2), 1e-2)
  t.near(im.array { gain, low, high }, { 3, 3 - 0.5, 3 + 0.5 }, 1e-12)
end)
