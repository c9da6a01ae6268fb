-- k-best against ml and enumeration.
local t = require "support"

local function errors_of(link, snr, frames)
  return im.sweep { link, snr = snr, frames = frames }[1][1].errors
end

t.test("where ml has a BER near 1e-4, it needs under 0.3 dB more", function()
  for _, case in ipairs(t.share {
    { tx = 4, mod = "qpsk", snr = 6.6, frames = 2000 },
    { tx = 4, mod = "16qam", snr = 11.4, frames = 500 },
    { tx = 8, mod = "qpsk", snr = 1.1, frames = 250 },
  }) do
    local link = im.link { tx = case.tx, rx = case.tx, k = 3, mod = case.mod, detector = "ml" }
    local best = errors_of(link, case.snr, case.frames)
    t.near(math.log(best / case.frames / link.bits_per_frame, 10), -4, 0.3, link.label)
    assert(
      errors_of(link:with { detector = "k-best" }, case.snr + 0.3, case.frames) < best,
      link.label
    )
  end
end)

t.test("a list with room for all has every vector, in the order of its distance", function()
  local link = im.link { tx = 3, rx = 2, mod = "qpsk", detector = "k-best", list = 125 }
  local y, h = t.gaussian(4, 2), t.gaussian(4, 2, 3)
  local found, letters = link:detect { y = y, h = h, n0 = 0.3 }, { 0 }
  for label, point in ipairs(link.points) do
    letters[label + 1] = point
  end
  for n = 1, 4 do
    local distances = {}
    for number = 0, 124 do
      local x = im.array {
        letters[number % 5 + 1],
        letters[number // 5 % 5 + 1],
        letters[number // 25 + 1],
      }
      distances[number + 1] = (y[n][1] - h[n][1]:times(x):sum()):abs2()
        + (y[n][2] - h[n][2]:times(x):sum()):abs2()
    end
    table.sort(distances)
    t.near(found.list_metrics[n], im.array(distances), 1e-9)
  end
end)

t.test("with such a list V-BLAST gets ml's decisions, and with one antenna its LLRs", function()
  local link = im.link { scheme = "vblast", mod = "16qam", detector = "ml", nfft = 64 }
  t.each_engine(function(engine)
    local function counts(l) return t.counts(im.sweep { l, snr = 5, frames = 10, engine = engine }) end
    t.equal(counts(link:with { detector = "k-best", list = 256 }), counts(link))
  end)
  for _, scheme in ipairs { "ofdm-im", "dual-mode" } do
    local frame = im.link { scheme = scheme, tx = 1, mod = "qpsk", detector = "ml" }
      :frame { snr = 0 }
    t.near(
      frame:copy():set { detector = "k-best" }:run().bit_llr,
      frame:run().bit_llr,
      1e-9,
      scheme
    )
  end
end)

t.test("on large QAM the fast engine finds the lists of the reference, which tries all", function()
  for _, mod in ipairs { "64qam", "512qam" } do
    local link = im.link { tx = 4, rx = 4, k = 3, mod = mod, detector = "k-best", nfft = 128 }
    local function counts(engine)
      return t.counts(im.sweep { link, snr = 10, frames = 6, engine = engine })
    end
    t.equal(counts("fast"), counts("reference"), mod)
  end
end)

t.test("its LLRs carry nearly what ml's do, and far more than mmse-llr's", function()
  local link, rate = im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }, {}
  for _, detector in ipairs { "mmse-llr", "k-best", "ml" } do
    rate[detector] = im.rate(link:with { detector = detector }, -1, { frames = 40 })[1].rate
  end
  assert(
    rate["k-best"] > 0.97 * rate.ml
      and rate["k-best"] < rate.ml
      and rate["mmse-llr"] < 0.85 * rate.ml
  )
end)

local HARD = {
  { { scheme = "vblast", mod = "1024qam" }, 15 },
  { { mod = "256qam" }, 10 },
  { { scheme = "vblast", tx = 12, rx = 12, mod = "qpsk" }, -9 },
  { { scheme = "vblast", tx = 4, rx = 2, mod = "16qam" }, 35 },
  { { scheme = "iq", tx = 4, rx = 2 }, 10 },
  { { tx = 4, rx = 4, mod = "16qam", list = 1 }, 4 },
}

t.test("where the list is far too short, its LLRs expect the errors that they make", function()
  for _, case in ipairs(HARD) do
    local link = im.link { channel = "iid", cp = 0, detector = "k-best" }:with(case[1])
    local wrong, expected = t.calibration(link, case[2], 3)
    t.near(math.log(wrong / expected), 0, math.log(1.4), link.label)
  end
end)

t.test("and a code loses no more frames with them than with mmse-llr's", function()
  for _, case in ipairs {
    { { scheme = "vblast", mod = "1024qam", code = "ldpc-1/2" }, 14.5 },
    { { tx = 4, rx = 4, mod = "16qam", list = 1, code = "ldpc-1/2" }, 1.5 },
    { { tx = 8, rx = 8, k = 3, mod = "16qam", code = "conv-1/2", iterations = 4 }, -1.5 },
  } do
    local link = im.link { channel = "iid", cp = 0, nfft = 128, detector = "k-best" }:with(case[1])
    local r = im.sweep { link, link:with { detector = "mmse-llr" }, snr = case[2], frames = 100 }
    assert(r[2][1].frame_errors > 3 and r[1][1].frame_errors <= r[2][1].frame_errors, link.label)
  end
end)

t.test("on any table, size and scheme it makes a fraction of OSIC's errors", function()
  for _, case in ipairs {
    { { n = 16, k = 13, mod = "8qam" }, 9 },
    { { n = 32, k = 16, mod = "qpsk" }, 6 },
    { { n = 8, k = 2, mod = "16psk", lut = { { 1, 2 }, { 1, 8 }, { 1, 5 }, { 1, 3 } } }, 10 },
    { { scheme = "dual-mode", mod = "qpsk" }, 7 },
    { { scheme = "iq" }, 4 },
    { { scheme = "vblast", tx = 8, rx = 8, mod = "16qam" }, 8 },
    { { tx = 16, rx = 16, k = 3, mod = "256qam", nfft = 64 }, 22 },
  } do
    local link = im.link { tx = 4, rx = 4 }:with(case[1])
    local theirs = errors_of(link:with { detector = "mmse-llr-osic" }, case[2], 40)
    assert(
      theirs > 200 and 3 * errors_of(link:with { detector = "k-best" }, case[2], 40) < theirs,
      link.label
    )
  end
end)

t.test("a dead antenna, a singular H and no noise do not trouble it", function()
  local link = im.link { tx = 3, rx = 3, k = 3, mod = "qpsk", detector = "k-best", nfft = 32 }
  t.equal(errors_of(link, 300, 20), 0)
  t.equal(errors_of(link:with { rx = 2, list = 125 }, 100, 5), 0)
  t.each_engine(function(engine)
    local found = link:detect {
      y = t.gaussian(4, 3),
      h = 0 * t.gaussian(4, 3, 3),
      n0 = 1,
      soft = true,
      engine = engine,
    }
    assert(found.bit_llr:abs():max() < 20)
  end)
end)

t.test("explain shows the list, and where the sent vector stands in it", function()
  local frame =
    im.link { tx = 4, rx = 4, k = 3, mod = "qpsk", detector = "k-best" }:frame { snr = 3 }:run()
  local shown = frame:explain()
  local n, place = shown:match("The list of 16 on subcarrier (%d).* sent is number (%d+)")
  local g = frame.mistakes[1].subblock
  for antenna = 1, 4 do
    t.near(
      frame:inspect(g).list[tonumber(n)][tonumber(place)][antenna],
      frame.x[antenna][g][tonumber(n)],
      0
    )
  end
  t.contains(shown, "decided\n", "sent\n")
  t.contains(frame.link:with { list = 1 }:frame { snr = -5 }:explain(), "not in it")
end)

t.test("a refused search recommends it, and it says what it cannot do", function()
  for _, detector in ipairs { "ml", "near-ml", "ml-brute" } do
    t.fails(
      function() im.link { tx = 8, rx = 8, mod = "16qam", detector = detector } end,
      'use "k-best"'
    )
  end
  t.fails(function() im.link { illegal = "truncate", detector = "k-best" } end, '"repair"')
  t.fails(function() im.link { list = 0 } end, "list = 0", "1 to 256")
  t.contains(im.link { detector = "k-best", list = 8 }.label, "k-best list=8")
  t.equal(im.link { list = 8 }.label, im.link {}.label)
end)
