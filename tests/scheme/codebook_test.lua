-- Users' own schemes.
local t = require "support"
local words = require "words"

--- Random words whose values come from a few letters, so that their trellis has paths to merge.
local function random_codebook(bits, n, tx)
  local letters, size = t.gaussian(t.pick { 3, 5, 200 }), n * (tx or 1)
  letters[1] = 0
  local list, seen = {}, {}
  while #list < 1 << bits do
    local word, key = im.zeros(size), ""
    for i = 1, size do
      local letter = math.random(#letters)
      word[i], key = letters[letter], key .. " " .. letter
    end
    list[#list + 1], seen[key] = not seen[key] and word:reshape(n, tx or 1) or nil, true
  end
  local places, mask = {}, math.random(0, (1 << bits) - 1)
  for place = 1, bits do
    places[#places + 1] = mask >> bits - place & 1 == 1 and place or nil
  end
  local all = im.array(list, 3)
  return im.codebook(tx and all or all:reshape(#list, n), { index_bits = places }), mask
end

t.test("every search equals enumeration on random codebooks", function()
  for _ = 1, 60 do
    local tx, n, bits = t.pick { false, false, 2, 3 }, math.random(3, 5), math.random(4)
    local book, mask = random_codebook(bits, n, tx or nil)
    local link =
      im.link { scheme = book, tx = tx or math.random(2), rx = math.random(3), nfft = 60 }
    local list = words.sent(link)
    for i, word in ipairs(book) do
      t.near(list[i], tx and word:transpose() or word:reshape(1, n), 0)
    end
    words.check_ml(link, list)
    words.check_linear(link, list, function(word) return word & mask end)
  end
end)

t.test("the minimum distance and the diversity are those of all pairs", function()
  for _ = 1, 40 do
    local n = math.random(4, 7)
    local book, least, fewest = random_codebook(math.random(5), n, t.pick { 1, 2 }), math.huge, n
    for a = 1, #book do
      for b = 1, a - 1 do
        local differing = 0
        for _, cell in ipairs(book[a] - book[b]) do
          differing = differing + (cell:norm() > 0 and 1 or 0)
        end
        least, fewest = math.min(least, (book[a] - book[b]):norm()), math.min(fewest, differing)
      end
    end
    t.near(book.min_distance, least / math.sqrt(book.words:abs2():sum() / (#book * n)), 1e-12)
    t.equal(book.diversity, fewest)
  end
end)

local function spelled(bits, number)
  local x, pattern = { 0, 0, 0, 0 }, im.lut.paper(4, 2)[(number >> 2) + 1]
  x[pattern[1]], x[pattern[2]] = 1e6 * (1 - 2 * bits[3]), 1e6 * (1 - 2 * bits[4])
  return x
end

t.test("a codebook that spells out the paper's table gives its counts and its bound", function()
  local book = im.codebook(spelled, { bits = 4, index_bits = 2 })
  for _, detector in ipairs { "ml", "mmse", "mmse-llr", "mmse-llr-osic", "zf" } do
    for _, more in ipairs { { csi_q = 1 }, { estimator = "lmmse", doppler = 100, code = "conv-1/2" } } do
      local built_in = im.link(more):with { detector = detector, nfft = 64 }
      t.equal(
        t.counts(im.sweep { built_in:with { scheme = book }, snr = 4, frames = 10 }),
        t.counts(im.sweep { built_in, snr = 4, frames = 10 })
      )
    end
  end
  local link = im.link { scheme = book }
  t.near(
    im.theory(link, "ml-bound", 10)[1].ber,
    im.theory(im.link {}, "ml-bound", 10)[1].ber,
    1e-15
  )
  t.equal(im.compare(link, im.link { detector = "ml" }, { snr = 0, frames = 1 }).only_a, 0)
  t.contains(
    book,
    "16 words on 4 subcarriers",
    "rate 1 bits",
    "minimum distance 2;",
    "order 1 x rx",
    "0101"
  )
  local sm = im.link { scheme = "sm", tx = 4, mod = "qpsk" }
  t.equal(
    t.counts(im.sweep { im.link { scheme = sm.codebook }, snr = 4, frames = 10 }),
    t.counts(im.sweep { sm, snr = 4, frames = 10 })
  )
end)

t.test("index bits may lie anywhere", function()
  local link = im.link {
    scheme = im.codebook({ { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }, { index_bits = { 2 } }),
  }
  local frame = link:frame { snr = 0 }:run()
  local wrong = (frame.bits - frame.decided_bits):abs():reshape(512, 2):column(2):sum()
  t.equal(
    { frame.index_errors, im.sweep { link, snr = 0, frames = 1 }[1][1].index_errors },
    { wrong, wrong }
  )
end)

t.test("equal words and bad shapes are refused by row", function()
  for source, parts in pairs {
    [{ { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, 1 + 1e-7 } }] = { "row 4 repeats row 2" },
    [{ { 0 }, { 0 } }] = { "row 2 repeats row 1" },
    [{ { 1, 0 }, { 0, 1 }, { 1, 1 } }] = { "3 rows", "end at row 2" },
    [{ { 1, 0 }, { 0, 1, 1 } }] = { "row 2 has 3 values", "like row 1" },
    [{ { 1, 0 }, { 0, "x" } }] = { "row 2", "string" },
    [{ { 1, 0 }, { 0, 0 / 0 } }] = { "row 2", "nan" },
    [{ im.zeros(65), im.zeros(65) + 1 }] = { "65 subcarriers" },
    [{ { 1 }, { -1 }, nil, { 2 } }] = { "row 3 is missing" },
    [{ [0] = { 0 }, { 1 }, { -1 } }] = { "row 0", "from 1" },
    [{ { 1 }, { -1 }, index_bits = 1 }] = { '"index_bits"', "second table" },
    [spelled] = { "bits is missing" },
  } do
    t.fails(function() im.codebook(source) end, table.unpack(parts))
  end
  t.fails(function()
    im.codebook(function() end, { bits = 2 })
  end, "row 1, bits 00", "no word")
  local joint = im.link({ scheme = "ssk", tx = 4 }).codebook
  t.fails(function() im.link { scheme = joint, tx = 2 } end, "tx = 2", "tx = 4")
end)

t.test("a last axis of two reals is read as its options say, and warns without them", function()
  local pairs_ = { { { 1, 0 }, { 0, 1 } }, { { 0, 1 }, { 1, 0 } } }
  for _, source in ipairs { pairs_, im.array(pairs_) } do
    t.equal(im.codebook(source, { joint = true }).words.shape, { 2, 2, 2 })
    t.equal(im.codebook(source, { joint = false })[1][2].im, 1)
  end
  t.contains(select(2, t.run "im.codebook{{{1, 0}}, {{0, 1}}}"), "taken as {re, im}")
  t.contains(select(2, t.run "im.codebook(im.array{{{1, 0}}, {{0, 1}}})"), "taken as two antennas")
  t.equal(select(2, t.run "im.codebook{{0, {0, 1}}, {{1, 0}, 0}}"), "")
end)

t.test("it comes from files, and is saved whole with results and frames", function()
  for _, tx in ipairs { false, 1, 2 } do
    local book = random_codebook(3, 4, tx or nil)
    im.save("book.npy", book.words)
    im.save("book.mat", { learned = book.words, loss = im.array { 3, 2, 1 } })
    t.near(im.codebook("book.npy").words, book.words, 1e-14)
    t.near(im.codebook("book.mat", { variable = "learned" })[2]:norm(), book[2]:norm(), 1e-14)
    t.fails(function() im.codebook("book.mat") end, "variable is missing", "learned")
    local link = im.link { scheme = book, nfft = 16 }
    local result = im.sweep { link, snr = 0, frames = 8 }
    for _, path in ipairs { "r.json", "r.csv", "r.mat" } do
      result:save(path)
      local loaded = im.load(path)[1].link
      assert(loaded == link and loaded.label == link.label, path)
      t.equal(t.counts(im.sweep { loaded, snr = 0, frames = 8 }), t.counts(result))
      local other = link:with { scheme = (random_codebook(3, 4, tx or nil)) }
      t.equal(
        t.counts(im.sweep { other, snr = 0, frames = 8, save = path }),
        t.counts(im.sweep { other, snr = 0, frames = 8 })
      )
      t.equal(#im.load(path), 2)
    end
    link:frame({ snr = 0 }):save("frame.lua")
    assert(loadfile("frame.lua", "t", { require = require })().link == link)
  end
end)

t.test("the largest codebook is searched", function()
  local link = im.link { scheme = im.codebook(t.gaussian(65536, 4)), tx = 1, nfft = 8, taps = 2 }
  local result = im.sweep { link, snr = { 0, 60 }, frames = 2 }
  t.equal(
    t.counts(result),
    t.counts(im.sweep { link, snr = { 0, 60 }, frames = 2, engine = "reference" })
  )
  assert(link.detector == "ml" and result[1][1].errors > 0 and result[1][2].errors == 0)
end)

t.test("every scheme explains itself and draws every plot", function()
  local signals = require "imlab.plot.signals"
  for scheme, meaning in pairs {
    sm = "antenna ",
    ssk = "all antennas",
    gsm = "antennas {",
    qsm = "I on antenna",
    ["dual-mode"] = "set A on {",
    ci = "active {",
    iq = ", Q on {",
    spread = "active {",
    [random_codebook(4, 2, 3)] = "t n",
    [random_codebook(4, 4)] = "row ",
  } do
    local frame = im.link { scheme = scheme, tx = 3, rx = 3, nfft = 32, code = "conv-1/2" }
      :frame { snr = -3 }
    t.contains(frame:explain(), meaning, "wrong")
    for _, kind in ipairs(signals.kinds) do
      local figure = signals.figure(frame, kind, { antenna = 3, frames = 2 })
      assert((figure.panels and figure.panels[#figure.panels] or figure).series[1], kind)
    end
  end
end)
