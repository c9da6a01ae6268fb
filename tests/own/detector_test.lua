-- Users' own detectors, in Lua and in C.
local t = require "support"

local example = t.read(t.source .. "/examples/detectors/mmse-llr.lua"):gsub("local built_in.*", "")
load(example)()

t.test("the Lua MMSE-LLR example matches the built-in one frame for frame", function()
  for _, link in ipairs {
    im.link { k = 3, mod = "qpsk", nfft = 64 },
    im.link { tx = 3, rx = 4, n = 8, k = 3, mod = "16qam", nfft = 64 },
    im.link { scheme = "alamouti", mod = "8psk", nfft = 16 },
  } do
    local mine = link:with { detector = "my-mmse-llr" }
    for index = 1, 5 do
      local a, b =
        mine:frame { snr = 4, index = index }:run(), link:frame { snr = 4, index = index }:run()
      t.equal(a.decided_bits, b.decided_bits)
      t.near(a.llr, b.llr, 1e-8)
    end
    local result = im.sweep { mine, link, snr = { 0, 6 }, frames = 20 }
    t.equal(t.counts { result[1] }, t.counts { result[2] })
  end
end)

t.test("a hard detector serves a coded link, less well than a soft one", function()
  local link = im.link { nfft = 64, rx = 4, code = "conv-1/2" }
  local result = im.sweep { link:with { detector = "my-mmse-llr" }, link, snr = 2, frames = 100 }
  assert(result[1][1].errors > result[2][1].errors and result[1][1].ber < 0.2)
end)

t.test("bits without LLRs count as 4 and -4", function()
  im.detector("hard", function() return { bits = { "0110", "1000" } } end)
  local decision = im.link { detector = "hard" }
    :detect { y = t.gaussian(4, 2), h = t.gaussian(4, 2, 2), n0 = 1, soft = true }
  t.near(decision.bit_llr, { { 4, -4, -4, 4 }, { -4, 4, 4, 4 } }, 0)
end)

t.test("exposed values show in explain and in the plots", function()
  im.detector(
    "showing",
    function()
      return { bits = { "0000", "1111" }, hunch = { { 1, 2, 3, 4 }, { 5, 6, 7.5, 8 } }, rounds = 42 }
    end
  )
  local frame = im.link { detector = "showing", nfft = 16 }:frame { snr = 10 }
  t.contains(frame:explain(2, 1), "hunch", "7.5", "rounds: 42")
  local figure =
    require("imlab.plot.signals").figure(frame, "llr", { antenna = 2, value = "hunch" })
  t.equal(im.array(figure.series[1].y):sum() + im.array(figure.series[2].y):sum(), 26.5)
end)

t.test("an error stops with a traceback, the frame and the subblock", function()
  local _, errors, status = t.run [[
    local calls = 0
    local function helper() calls = calls + 1 if calls == 131 then error("broken") end end
    im.detector("bad", function() helper() return {bits={"0000", "0000"}} end)
    im.sweep{im.link{detector="bad"}, snr=0}]]
  t.contains(
    errors,
    'detector "bad" failed in frame 2, subblock 3',
    "script.lua:2: broken",
    "traceback",
    "'helper'",
    "script.lua:3"
  )
  t.equal(status, 1)
end)

t.test("a malformed answer says what was expected", function()
  for answer, words in pairs {
    [7] = { "returned 7", "x[t][n]" },
    [{ bits = { "0000" } }] = { "list of 2 strings" },
    [{ bits = { "0000", "012" } }] = { 'bits[2] is "012"', "4 zeros and ones" },
    [{ x = im.zeros(2, 3) }] = { "x is 2 x 3", "2 x 4" },
    [{ x = im.zeros(2, 4), note = "hello" }] = { "note is a string" },
  } do
    local link = im.link { detector = im.detector("odd", function() return answer end) }
    t.fails(
      function() link:frame { snr = 0, index = 5 }:run() end,
      "frame 5, subblock 1",
      "traceback",
      table.unpack(words)
    )
  end
end)

t.test("a detector that calls back into its own frame or itself gets an error", function()
  local frame
  frame = im.link { detector = im.detector("loop", function() return frame:run() end) }
    :frame { snr = 0 }
  t.fails(function() frame:run() end, "busy")
  im.detector("deep", function(y, h, n0, link) return link:detect { y = y, h = h, n0 = n0 } end)
  t.fails(function() im.link { detector = "deep" }:frame { snr = 0 }:run() end, "more than 8 deep")
end)

t.test("the C example is ML for one antenna, on all threads", function()
  local link = im.link {
    tx = 1,
    n = 8,
    k = 3,
    mod = "16qam",
    detector = im.detector("matched", t.build .. "/tests/matched.so"),
  }
  local result = im.sweep {
    link,
    link:with { detector = "ml" },
    snr = 8,
    frames = 100,
    threads = 3,
    engine = "reference",
  }
  t.equal(t.counts { result[1] }, t.counts { result[2] })
  t.near(im.sweep { link, snr = 8, frames = 100, threads = 3 }[1][1].errors, result[2][1].errors, 3)
  t.contains(link:frame { snr = 8 }:explain(), "LLR sums")
  t.fails(
    function() im.detector("none", t.build .. "/libimlab.so") end,
    "does not define imlab_detect"
  )
end)

t.test("compare counts where each alone is wrong, and opens the first disagreement", function()
  local a, b = im.link { nfft = 64, detector = "zf" }, im.link { nfft = 64 }
  local expected, first = { 0, 0, 0 }, nil
  for index = 1, 6 do
    local frames =
      { a:frame { snr = 8, index = index }:run(), b:frame { snr = 8, index = index }:run() }
    for place = 0, 31 do
      local g, antenna, kind = place // 2 + 1, place % 2 + 1, 0
      for i, frame in ipairs(frames) do
        kind = kind + (frame.bits[antenna][g] ~= frame.decided_bits[antenna][g] and i or 0)
      end
      if kind > 0 then expected[kind] = expected[kind] + 1 end
      first = first or (kind == 1 or kind == 2) and { index, antenna, g } or nil
    end
  end
  local comparison = im.compare(a, b, { snr = 8, frames = 6 })
  t.equal({ comparison.only_a, comparison.only_b, comparison.both }, expected)
  t.equal({ comparison.a.index, comparison.antenna, comparison.subblock }, first)
  t.contains(comparison, "First to differ: filter")
  t.fails(function() im.compare(a, b:with { k = 3 }, { snr = 8 }) end, "same bits")
end)

t.test("a detector has subnormal numbers in every engine", function()
  local least = 2.0 ^ -1000
  local link = im.link {
    nfft = 16,
    detector = im.detector("tiny", function()
      assert(least / 2 ^ 50 > 0, "flushed to zero")
      return { bits = { "0000", "0000" } }
    end),
  }
  t.each_engine(
    function(engine)
      t.equal(im.sweep { link, snr = 0, frames = 2, engine = engine }[1][1].frames, 2)
    end
  )
end)

t.test("a user's detector named greedy keeps its name, and saved links keep theirs", function()
  local built_in = im.link { tx = 1, detector = "greedy", nfft = 16 }
  im.sweep { built_in, snr = 50, frames = 1, save = "built-in.json" }
  im.detector("greedy", function() return { bits = { "0000" } } end)
  local own = built_in:with { detector = "greedy" }
  assert(im.sweep { own, snr = 50, frames = 1, save = "own.json" }[1][1].errors > 0)
  assert(im.load("own.json")[1].link == own and own ~= built_in)
  t.equal(im.load("built-in.json")[1].link:with({ rx = 3 }):frame({ snr = 50 }):run().errors, 0)
end)

t.test("without a stop rule a slow detector gets a ration of time, and the cut is named", function()
  local script = [[require("imlab.measure.ration").SECONDS = 0.2
    local nap = require("imlab.native").sleep
    set{nfft=4, taps=1, detector=im.detector("slow", function() nap(0.01) return {bits={"0000", "0000"}} end)}
    r = %s
    for _, curve in ipairs(r) do print("last", curve[#curve].stop) end]]
  local output, errors = t.run(script:format("sweep()"), "--quiet")
  t.contains(
    errors,
    "budget of 0.2 s ran out: 2x2 IM (4,2) BPSK slow",
    "is rough from 0 to",
    "not begun at"
  )
  t.contains(output, "last\tseconds")
  output, errors = t.run(script:format("im.sweep{current.link, im.link{}, snr={0, 1}}"), "--quiet")
  t.contains(errors, "is rough from 0 to 1 dB")
  t.lacks(errors, "mmse-llr")
  assert(output:find("last\tseconds\nlast\t[fp]"), output)
  output, errors = t.run(script:format("sweep{snr=0, max_frames=32}"), "--quiet")
  t.equal({ output:match("last\t.*"), errors }, { "last\tmax_frames\n", "" })
end)

t.test("bit LLRs that contradict the bits get one warning, with the likely cause", function()
  local link = im.link { k = 3, mod = "qpsk", nfft = 64, code = "conv-1/2" }
  local function with_llrs(change)
    local function detect(y, h, n0, _, prior)
      local found = link:detect { y = y, h = h, n0 = n0, soft = true, prior = prior }
      return { bits = found.bits, bit_llr = change(found.bit_llr:copy()) }
    end
    return link:with { detector = im.detector("soft", detect) }
  end
  local function swept(own, snr)
    return t.warnings(function() im.sweep { own, snr = snr or { 5, 10 }, frames = 8 } end)
  end
  local said = swept(with_llrs(function(llr) return -llr end))
  t.equal(select(2, said:gsub("change its sign", "")), 1, said)
  local index_flipped = with_llrs(function(llr)
    for antenna = 1, 2 do
      llr[antenna][2] = -llr[antenna][2]
    end
    return llr
  end)
  t.contains(swept(index_flipped), '"soft" contradicts its bits at bit 2 of')
  local stepped = with_llrs(function(llr) return 1 / (1 + (llr / 100):exp()) end) -- P(1)
  t.contains(t.warnings(function() stepped:frame { snr = 5 }:run() end), "contradicts")
  local right = with_llrs(function(llr) return llr end)
  t.equal(swept(right, { -20, -5, 10 }), "")
  t.equal(swept(right:with { iterations = 3 }, -3), "")
end)
