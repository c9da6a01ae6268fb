local t = require "support"

local DETECTORS = { "mmse", "mmse-llr", "mmse-llr-osic", "zf", "ml", "near-ml" }
local flat = require("imlab.native").parts

local function relatively_near(actual, expected, tolerance, context)
  expected = im.array(expected, #actual.shape)
  local gaps, sizes = flat((actual - expected):abs()), flat(expected:abs())
  for i, gap in ipairs(gaps) do
    t.near(gap, 0, tolerance * math.max(sizes[i], 0.01), context)
  end
end

t.test("the independent model's vectors, in every engine", function()
  t.each_engine(function(engine)
    local tolerance = engine == "fast" and 1e-3 or 1e-6
    for number, case in ipairs(t.data("vectors.lua")) do
      for _, expected in ipairs(case.expect) do
        local context = ("case %d, %s, %s"):format(number, expected.detector, engine)
        local link = im.link(case.link):with { detector = expected.detector }
        local found = link:detect { y = case.y, h = case.h, n0 = case.n0, engine = engine }
        t.equal(found.bits, expected.bits, context)
        if expected.llr then relatively_near(found.llr, expected.llr, tolerance, context) end
        for _, name in
          ipairs(expected.detector == "mmse" and { "estimate", "gain", "variance" } or {})
        do
          relatively_near(found[name], case[name], tolerance, context .. " " .. name)
        end
        if expected.detector == "ml" and case.map_bit_llr then
          found = link:detect { y = case.y, h = case.h, n0 = case.n0, engine = engine, soft = true }
          relatively_near(found.bit_llr, case.map_bit_llr, tolerance, context)
        end
      end
    end
  end)
end)

t.test(
  "the fast engine answers in single precision, unless an LLR is too large for that",
  function()
    local link = im.link { scheme = "vblast", tx = 1, rx = 1 }
    local function llr(y, engine)
      return link:detect { y = { { y } }, h = { { { 1 } } }, n0 = 1, soft = true, engine = engine }.bit_llr[1][1]
    end
    local function is_float(x) return string.unpack("f", string.pack("f", x)) == x end
    t.equal({ is_float(llr(0.1, "fast")), is_float(llr(0.1, "reference")) }, { true, false })
    t.near(llr(10.1, "fast"), 40.4, 1e-12)
  end
)

t.test("both engines give the same near-ml LLRs where the receiver's H is wrong", function()
  local link = im.link { mod = "qpsk", csi_q = 0.3, detector = "near-ml", nfft = 64 }
  local frame = link:frame { snr = 6, index = 2 }:run()
  for g = 1, link.subblocks do
    local found =
      link:detect { y = frame.y[g], h = frame.h[g], n0 = frame.n0, soft = true, engine = "fast" }
    t.near(found.bit_llr, frame:inspect(g).bit_llr, 0.05)
  end
end)

t.test("both engines make the same near-ml decisions in noise far louder than N0F", function()
  for _, size in ipairs { { 1, 1, 4, 2 }, { 2, 2, 4, 1 }, { 3, 2, 8, 3 }, { 4, 4, 4, 3 } } do
    local tx, rx, n, k = table.unpack(size)
    local link = im.link { tx = tx, rx = rx, n = n, k = k, mod = "qpsk", detector = "near-ml" }
    for round = 1, 60 do
      local given = { y = t.gaussian(n, rx), h = t.gaussian(n, rx, tx), n0 = 0.1 * 0.9 ^ round }
      local exact = link:detect(given).bits
      given.engine = "fast"
      t.equal(link:detect(given).bits, exact, link.label)
    end
  end
end)

t.test("BPSK on AWGN with y = 0.5 and N0F = 1 has LLR 2, from every detector", function()
  t.each_engine(function(engine)
    for _, detector in ipairs(DETECTORS) do
      local link = im.link { scheme = "vblast", tx = 1, rx = 1, detector = detector }
      t.near(
        link:detect { y = { { 0.5 } }, h = { { { 1 } } }, n0 = 1, soft = true, engine = engine }.bit_llr,
        2,
        1e-5,
        detector
      )
    end
  end)
end)

local function small_link()
  while true do
    local n = math.random(5)
    local link = im.link {
      tx = math.random(3),
      rx = math.random(3),
      n = n,
      k = math.random(n),
      nfft = n,
      taps = 1,
      mod = t.pick { "bpsk", "qpsk", "8psk", "8qam" },
      lut = t.pick { "auto", "combinatorial" },
    }
    if link.tx * (link.p1 + link.p2) <= 12 then return link end
  end
end

local function random_subblock(link, n0)
  return {
    y = t.gaussian(link.n, link.rx),
    h = t.gaussian(link.n, link.rx, link.tx),
    n0 = n0,
    soft = true,
  }
end

t.test("ml gives ml-brute's decisions, posteriors and runners-up on random links", function()
  for _ = 1, 150 do
    local link = small_link()
    local input = random_subblock(link, t.pick { 0.05, 0.5, 5 })
    local brute = link:with { detector = "ml-brute" }:detect(input)
    t.each_engine(function(engine)
      input.engine = engine
      local found = link:with { detector = "ml" }:detect(input)
      t.equal(found.bits, brute.bits, link.label)
      t.near(found.bit_llr, brute.bit_llr, engine == "fast" and 2e-3 or 1e-9, link.label)
      if engine == "reference" then
        t.near(found.metrics, brute.metrics, 1e-9)
        t.equal(found.candidates, brute.candidates)
      end
    end)
  end
end)

t.test("with one antenna every detector's bit LLRs are the exact posteriors", function()
  for _ = 1, 60 do
    local link = small_link():with { tx = 1 }
    local input = random_subblock(link, 1)
    local brute = link:with { detector = "ml-brute" }:detect(input)
    t.each_engine(function(engine)
      input.engine = engine
      for _, detector in ipairs(DETECTORS) do
        t.near(
          link:with { detector = detector }:detect(input).bit_llr,
          brute.bit_llr,
          2e-3,
          link.label .. detector
        )
      end
    end)
  end
end)

t.test("soft output for 2^60 patterns has the signs of clear decisions", function()
  local frame = im.link { n = 64, k = 32, channel = "awgn" }:frame { snr = 15 }:run()
  t.equal(frame.errors, 0)
  assert(frame.bit_llr:times(2 * frame.bits - 1):max() < 0)
end)

t.test("truncate keeps the k largest and the low bits of their number", function()
  local link = im.link { tx = 1, rx = 1, lut = "combinatorial" }
  local input = {
    y = { { 0.1 }, { 0.3 }, { 1 }, { -0.9 } },
    h = { { { 1 } }, { { 1 } }, { { 1 } }, { { 1 } } },
    n0 = 0.1,
  }
  t.each_engine(function(engine)
    input.engine = engine
    t.equal(link:with { illegal = "truncate" }:detect(input).bits, { "0101" }) -- {3,4} is number 5
    t.equal(link:detect(input).bits, { "1000" }) -- {2,3} is the best of the first four
  end)
end)

t.test(
  "with a table, truncate takes the row of the k largest, or else the same low bits",
  function()
    local link = im.link { tx = 1, rx = 1, illegal = "truncate" } -- rows 13, 24, 14, 23
    local input = { h = { { { 1 } }, { { 1 } }, { { 1 } }, { { 1 } } }, n0 = 0.1 }
    t.each_engine(function(engine)
      input.engine, input.y = engine, { { 0.1 }, { 0.3 }, { 1 }, { -0.9 } }
      t.equal(link:detect(input).bits, { "0101" }) -- {3,4} is no row, and number 5
      input.y = { { 0.1 }, { -0.8 }, { 1 }, { 0.3 } }
      t.equal(link:detect(input).bits, { "1110" }) -- {2,3} is row 4, and number 2
    end)
    local combinatorial = link:with { n = 8, k = 4, rx = 2, tx = 2 }
    local typed = combinatorial:with { lut = im.lut.combinatorial(8, 4) }
    t.equal(
      t.counts(im.sweep { typed, snr = 0, frames = 20 }),
      t.counts(im.sweep { combinatorial, snr = 0, frames = 20 })
    )
  end
)

t.test("greedy takes the pattern by energy, where ml weighs the channel", function()
  local link = im.link { tx = 1, rx = 2, mod = "qpsk", detector = "greedy" }
  for _ = 1, 50 do
    local input = { y = t.gaussian(4, 2), h = t.gaussian(4, 2, 1), n0 = 0.5 }
    local best, most = nil, 0
    for row, pattern in ipairs(link.table) do
      local received = input.y[pattern[1]]:abs2():sum() + input.y[pattern[2]]:abs2():sum()
      if received > most then
        best, most = row, received
      end
    end
    local bits = require("imlab.util.text").binary(best - 1, 2)
    for _, n in ipairs(link.table[best]) do
      local z = input.h[n]:reshape(2):dot(input.y[n])
      bits = bits .. (z.re < 0 and 1 or 0) .. (z.im < 0 and 1 or 0)
    end
    t.each_engine(function(engine)
      input.engine = engine
      t.equal(link:detect(input).bits, { bits })
    end)
  end
  t.fails(function() link:with { tx = 2 } end, "greedy", "tx = 1", 'use "mmse-llr"')
end)

t.test("Alamouti combines two slots", function()
  local link = im.link { scheme = "alamouti", rx = 1, mod = "qpsk" }
  local h1, h2, s1, s2 = im.complex(0.3, -1), im.complex(0.8, 0.5), link.points[2], link.points[3]
  local y = { { h1 * s1 + h2 * s2 }, { -h1 * s2:conj() + h2 * s1:conj() } }
  t.equal(link:detect { y = y, h = { { { h1, h2 } } }, n0 = 0.01 }.bits, { "01", "10" })
end)

--- The first `columns` of a random unitary matrix.
local function orthonormal(rows, columns) return (im.qr(t.gaussian(rows, columns))) end

t.test("the filter of a nearly singular H loses no more digits than H's rounding does", function()
  for _, size in ipairs { { 2, 2 }, { 4, 4 }, { 3, 6 }, { 6, 3 }, { 16, 16 } } do
    local tx, rx, rank = size[1], size[2], math.min(size[1], size[2])
    local link = im.link { scheme = "vblast", tx = tx, rx = rx, mod = "qpsk" }
    for decades = 1, 10 do
      local u, v, n0 = orthonormal(rx, rank), orthonormal(tx, rank), 100.0 ^ -decades
      local s, weight = im.eye(rank), im.eye(rank)
      for i = 1, rank do
        local value = 10 ^ (-decades * (i - 1) / (rank - 1))
        s[i][i], weight[i][i] = value, value / (value ^ 2 + n0)
      end
      local h, w = u * s * v:adjoint(), v * weight * u:adjoint()
      local y = h * t.gaussian(tx)
      local found = link:detect { y = { y }, h = { h }, n0 = n0 }
      local estimate, gains, tolerance = w * y, w * h, 1e-14 * 10 ^ decades
      for antenna = 1, tx do
        t.near(found.estimate[antenna][1], estimate[antenna], tolerance, link.label)
        t.near(found.gain[antenna][1], gains[antenna][antenna].re, tolerance, link.label)
      end
    end
  end
end)

local function degenerate_channels(link)
  local twin = t.gaussian(link.n, link.rx, link.tx)
  for n = 1, link.n do
    for r = 1, link.rx do
      twin[n][r][link.tx] = twin[n][r][1]
    end
  end
  return { 0 * twin, twin, 1e-30 * twin, 1e30 * twin, t.gaussian(link.n, link.rx, link.tx) }
end

t.test("no NaN and no negative variance at the ends", function()
  t.each_engine(function(engine)
    for _, size in ipairs { { 2, 2 }, { 3, 2 }, { 1, 3 } } do
      for _, detector in
        ipairs(size[1] > size[2] and { "mmse-llr", "mmse-llr-osic", "ml", "near-ml" } or DETECTORS)
      do
        local link = im.link { tx = size[1], rx = size[2], mod = "qpsk", detector = detector }
        for _, h in ipairs(degenerate_channels(link)) do
          for _, n0 in ipairs { 0, 1e-30, 1e-10, 1, 1e3 } do
            local found = link:detect {
              y = t.gaussian(4, link.rx),
              h = h,
              n0 = n0,
              soft = true,
              engine = engine,
            }
            found.bits = nil
            for name, values in pairs(found) do
              for _, size_of in ipairs((flat(values:abs()))) do
                assert(size_of < math.huge, link.label .. " " .. name)
              end
            end
            assert(
              not found.variance or (-found.variance):max() <= 0 and found.gain:max() <= 1 + 1e-6,
              link.label
            )
          end
        end
      end
    end
  end)
end)

t.test("no errors at 100 and 300 dB, and a coin toss at -30 dB", function()
  for _, detector in ipairs(DETECTORS) do
    local link = im.link {
      tx = 3,
      rx = 3,
      k = 3,
      mod = detector:find("ml$") and "qpsk" or "256qam",
      detector = detector,
    }
    for engine, frames in pairs { fast = 300, reference = 5 } do
      local curve = im.sweep { link, snr = { -30, 100, 300 }, frames = frames, engine = engine }[1]
      t.near(curve[1].ber, 0.49, 0.03, link.label)
      t.equal({ curve[2].errors, curve[3].errors }, { 0, 0 }, link.label)
    end
  end
end)

t.test(
  "more streams than receive antennas: ML has no floor, and the engines share MMSE's",
  function()
    for _, detector in ipairs { "ml", "near-ml" } do
      local curve = im.sweep {
        im.link { tx = 3, rx = 1, mod = "qpsk", detector = detector },
        snr = { 100, 300 },
        frames = 100,
      }[1]
      t.equal({ curve[1].errors, curve[2].errors }, { 0, 0 })
    end
    for _, detector in ipairs { "mmse-llr", "mmse-llr-osic" } do
      local sweep =
        { im.link { tx = 3, rx = 2, detector = detector }, snr = { 30, 100, 300 }, frames = 10 }
      local fast = im.sweep(sweep)[1]
      sweep.engine = "reference"
      for i, point in ipairs(im.sweep(sweep)[1]) do
        t.near(fast[i].errors, point.errors, 0.01 * point.errors)
      end
    end
  end
)

t.test("a wrong shape says what was expected", function()
  local link = im.link {}
  t.fails(
    function() link:detect { y = t.gaussian(4, 3), h = t.gaussian(4, 2, 2), n0 = 1 } end,
    "y is 4 x 3",
    "[n][r]",
    "4 x 2"
  )
  t.fails(
    function() link:detect { y = t.gaussian(4, 2), h = t.gaussian(4, 2, 2) } end,
    "n0 is missing"
  )
  t.fails(
    function() link:detect { y = t.gaussian(4, 2) / 0, h = t.gaussian(4, 2, 2), n0 = 1 } end,
    "y holds",
    "finite"
  )
end)
