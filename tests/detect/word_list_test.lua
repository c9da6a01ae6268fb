-- k-best where all antennas send one word, against ml.
local t = require "support"

--- Words without any structure, on two subcarriers of three antennas. Some values are 0.
local function random_book(index_bits)
  local words = {}
  for i = 1, 32 do
    words[i] = t.gaussian(2, 3)
    words[i][1][1] = i % 3 - 1
  end
  return im.codebook(words, { index_bits = index_bits })
end

--- Each list holds all beginnings of words before their last symbol, and no more.
local EXACT = {
  { scheme = "sm", tx = 8, rx = 1, mod = "16qam", list = 8 },
  { scheme = "ssk", tx = 16, rx = 2, list = 1 },
  { scheme = "qsm", tx = 4, rx = 2, mod = "16qam", list = 16 },
  { scheme = "gsm", tx = 5, rx = 2, k = 3, mod = "qpsk", list = 8 * 16 },
  { scheme = "gsm", tx = 5, rx = 4, lut = { { 1, 2, 3 }, { 1, 2, 5 } }, list = 2 * 4 },
  { scheme = random_book(), tx = 3, list = 32 },
  { scheme = random_book { 2, 5 }, tx = 3, list = 32 },
}

t.test("with a list that is long enough it has ml's bits and LLRs, under priors too", function()
  for _, parameters in ipairs(EXACT) do
    local link = im.link(parameters):with { detector = "k-best" }
    for _, n0 in ipairs { 0.002, 1, 5 } do
      local input = {
        y = t.gaussian(link.n, link.rx),
        h = t.gaussian(link.n, link.rx, link.tx),
        n0 = n0,
        soft = true,
        prior = n0 == 1 and 3 * t.gaussian(1, link.p1 + link.p2).re or nil,
      }
      local found, best = link:detect(input), link:with({ detector = "ml" }):detect(input)
      t.equal(table.concat(found.bits), table.concat(best.bits), link.label)
      t.near(found.bit_llr, best.bit_llr, 1e-8, link.label)
      if not input.prior then
        t.near(found.list_metrics:transpose()[1]:sum(), best.metrics[1], 1e-9, link.label)
      end
    end
  end
end)

t.test("and ml's counts on both engines, also with a code and rounds", function()
  for _, parameters in ipairs(EXACT) do
    for _, more in ipairs { {}, { code = "conv-1/2", iterations = 3 } } do
      local link = im.link(parameters):with { detector = "ml", nfft = 64 }:with(more)
      local function counts(own, engine)
        return t.counts(im.sweep { own, snr = 1, frames = 2, engine = engine })
      end
      t.each_engine(function(engine)
        local listed = link:with { detector = "k-best" }
        t.equal(counts(listed, engine), counts(link, "reference"), listed.label)
      end)
    end
  end
end)

local GSM = im.link { scheme = "gsm", tx = 8, rx = 6, k = 3, mod = "qpsk", channel = "iid", cp = 0 }

t.test("with 16 of 2048 words it errs nearly as seldom as ml, and its LLRs carry as much", function()
  local listed = GSM:with { detector = "k-best" }
  local r = im.sweep { GSM, listed, snr = -1, frames = 8 }
  assert(r[1][1].errors > 300 and r[2][1].errors < 1.1 * r[1][1].errors)
  local function rate(link) return im.rate(link, -4, { frames = 3 })[1].rate end
  assert(rate(listed) > 0.95 * rate(GSM))
end)

t.test("with a list just too short for that, the engines still agree", function()
  local link = im.link { scheme = "sm", tx = 4, rx = 1, mod = "qpsk", detector = "k-best", list = 3 }
  local function counts(own, engine)
    return t.counts(im.sweep { own, snr = 10, frames = 2, engine = engine })
  end
  t.equal(counts(link, "fast"), counts(link, "reference"))
  assert(counts(link) ~= counts(link:with { detector = "ml" }))
end)

t.test("where the list is far too short, its LLRs expect the errors that they make", function()
  for _, changes in ipairs {
    { list = 1 },
    { rx = 2, list = 4 },
    { scheme = "qsm", k = 1, rx = 2, mod = "16qam", list = 2 },
  } do
    local link = GSM:with(changes):with { detector = "k-best" }
    local wrong, expected = t.calibration(link, 0, 2)
    t.near(math.log(wrong / expected), 0, math.log(1.4), link.label)
  end
end)

t.test("it finds words too many for ml, without noise, and is not troubled by H = 0", function()
  local link =
    im.link { scheme = "gsm", tx = 12, rx = 8, k = 6, mod = "64qam", detector = "k-best" }
      :with { nfft = 16, cp = 10 }
  t.each_engine(function(engine)
    t.equal(im.sweep { link, snr = 300, frames = 1, engine = engine }[1][1].errors, 0)
    local y, h = t.gaussian(1, 8), 0 * t.gaussian(1, 8, 12)
    local found = link:detect { y = y, h = h, n0 = 1, soft = true, engine = engine }
    assert(found.bit_llr:abs():max() < 1)
  end)
end)

t.test("explain shows the list of words", function()
  local frame = GSM:with { detector = "k-best", nfft = 64 }:frame { snr = -2 }:run()
  t.contains(frame:explain(), "The list of 16", "decided\n")
end)
