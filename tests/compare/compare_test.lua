-- im.compare against planted bugs.
local t = require "support"

local link = im.link { tx = 2, rx = 2, k = 3, mod = "qpsk", nfft = 64 }

local function flat(comparison) return (tostring(comparison):gsub("%s+", " ")) end

--- The built-in detector as a user's, with a change to its answer.
local function with_bug(bug, base)
  base = base or link
  return base:with {
    detector = im.detector("mine", function(y, h, n0)
      local answer = base:detect { y = y, h = h, n0 = n0, soft = true }
      bug(answer, n0)
      return answer
    end),
  }
end

local function changing(name, change)
  return function(answer, n0) answer[name] = change(answer[name], answer, n0) end
end

local function each(values, change)
  values = values:copy()
  for i = 1, #values do
    for n = 1, #values[i] do
      values[i][n] = change(values[i][n], i, n)
    end
  end
  return values
end

local function as_single(x)
  if type(x) ~= "number" then return im.complex(as_single(x.re), as_single(x.im)) end
  return (string.unpack("f", string.pack("f", x))) * (1 + 3e-6 * (math.random() - 0.5))
end

for _, case in ipairs {
  { "llr", function(v) return v * 10 end, "in all 48 subblocks", "constant factor of 10." },
  { "llr", function(v) return v * 1.0002 end, "constant factor of 1.0002" },
  { "llr", function(v, _, n0) return v * n0 end, "which is n0" },
  { "llr", function(v) return v / math.log(10) end, "which is 1/(ln 10)" },
  { "llr", function(v) return v + math.log(3) end, "constant offset of 1.099" },
  { "llr", function(v) return v * 2 - 1 end, "factor of 2 and an offset of -1" },
  { "llr", function(v) return v + v[1][1] end, "offset that is another for each subblock" },
  {
    "llr",
    function(v)
      return each(v, function(x) return math.min(x, 8) end)
    end,
    "clipped at 8",
  },
  { "llr", function(v) return im.array { v[1], v[2] * 3 } end, "only on antenna 2", "factor of 3" },
  { "llr", function(v) return im.array { v[1] * 2, v[2] * 3 } end, "another for each antenna" },
  {
    "llr",
    function(v) return im.array { v[2], v[1] } end,
    "swapped indices: its antennas",
    "2, 1",
  },
  { "llr", function(v) return im.array { v[1], v[1] } end, "only on antenna 2", "a wrong index" },
  { "llr", function(v) return v:transpose() end, "swapped indices: its two axes" },
  { "llr", function(v) return v:transpose():reshape(2, 4) end, "swapped indices", "mixed up" },
  { "llr", function(v) return v * (0 / 0) end, "NaN" },
  { "bit_llr", function(v) return v * -1 end, "opposite sign" },
  { "bit_llr", function(v) return v / 2 end, "constant factor of 0.5" },
  { "estimate", function(v) return v:conj() end, "it is the complex conjugate." },
  { "estimate", function(v) return v * im.complex(0, 1) end, "constant factor of 1j" },
  { "estimate", function(v) return v.re end, "only the real part" },
  { "estimate", function(v, all) return v:times(all.gain ^ -1) end, "divided by the gain" },
  {
    "estimate",
    function(v)
      return each(v, function(_, i, n) return v[i][5 - n] end)
    end,
    "its subcarriers are the other's in the order 4, 3, 2, 1",
  },
  {
    "gain",
    function(v)
      return each(v, function(x, _, n) return n == 4 and 0 or x end)
    end,
    "only on subcarrier 4",
    "it is zero",
  },
  { "variance", function(v) return v ^ 0.5 end, "square root" },
  { "variance", function(v) return v + v:exp() end, "no simple rule" },
} do
  t.test(("a bug in %s is named: %s"):format(case[1], case[3]), function()
    local mine = with_bug(changing(case[1], case[2]))
    local rounded = with_bug(function(answer, n0)
      changing(case[1], case[2])(answer, n0)
      for _, name in ipairs { "estimate", "gain", "variance" } do
        if name ~= case[1] then answer[name] = each(answer[name], as_single) end
      end
    end)
    for side, c in pairs {
      ["In a,"] = im.compare(mine, link, { snr = 10, frames = 3 }),
      ["In b,"] = im.compare(link, rounded, { snr = 10, frames = 3 }),
    } do
      t.equal({ c.differs, c.only_a, c.only_b }, { case[1], 0, 0 })
      t.contains(flat(c), "First to differ: " .. case[1], side, table.unpack(case, 3))
      t.lacks(c, "Also different")
    end
  end)
end

t.test("a value that is wrong in one subblock of many is found, and opened", function()
  local target = link:frame({ snr = 10, index = 17 }):inspect(5).gain
  local c = im.compare(
    with_bug(
      changing("gain", function(v) return v == target and im.array { v[1], v[2] * 0.9 } or v end)
    ),
    link,
    { snr = 10 }
  )
  t.contains(flat(c), "First to differ: gain, in 1 of 320 subblocks")
  t.equal({ c.a.index, c.antenna, c.subblock }, { 17, 2, 5 })
end)

t.test("a right detector passes, also in single precision", function()
  local c = im.compare(with_bug(function() end), link, { snr = 10 })
  t.equal({ c.differs, c.a }, {})
  t.contains(flat(c), "agree on filter, estimate, gain, variance, llr, bit_llr. They decide alike")
  c = im.compare(
    with_bug(changing("llr", function(v) return each(v, as_single) end)),
    link,
    { snr = 10 }
  )
  t.equal(c.differs, nil)
  t.contains(flat(c), "llr (to ")
end)

t.test("the earliest of several wrong values is the first", function()
  local mine = with_bug(function(answer)
    answer.llr, answer.variance, answer.bit_llr = answer.llr / 2, answer.variance * 2, nil
  end)
  local words = flat(im.compare(mine, link, { snr = 5, frames = 2 }))
  t.contains(
    words,
    "agree on filter, estimate, gain. First to differ: variance",
    "Also different: llr."
  )
end)

t.test("where only the decision differs it says so, and opens the user's mistake", function()
  for change, words in pairs {
    [function(bits) return { bits[1], bits[2]:sub(1, 7) .. "1" } end] = "only on antenna 2 and bit 8",
    [function(bits) return { bits[2], bits[1] } end] = "its antennas are the other's in the order 2, 1",
  } do
    local c = im.compare(link, with_bug(changing("bits", change)), { snr = 0 })
    t.equal(c.differs, "decision")
    t.contains(flat(c), "only the decision differs", words, "that only b gets wrong")
    t.contains(c.a:explain(c.antenna, c.subblock), "mmse-llr: right")
    t.contains(c.b:explain(c.antenna, c.subblock), "mine: wrong")
  end
end)

t.test("a detector that shares no value is told which names to use", function()
  local mine =
    link:with { detector = im.detector("mine", function() return { x = im.zeros(2, 4) } end) }
  t.contains(
    flat(im.compare(mine, link, { snr = 5, frames = 1 })),
    "have a return one of",
    "estimate",
    "The decision differs"
  )
end)

t.test("a value in another shape is not passed over in silence", function()
  local mine = with_bug(changing("llr", function(v) return v[1] end))
  t.contains(
    flat(im.compare(mine, link, { snr = 5, frames = 1 })),
    "Not compared: llr is 4 against 2 x 4."
  )
end)

t.test("a batch whose subblocks are out of order is named", function()
  t.write("mmse_llr.py", t.read(t.source .. "/examples/detectors/mmse_llr.py"))
  t.write(
    "back.py",
    "import mmse_llr\ndef detect(y, h, *rest): return mmse_llr.detect(y[::-1], h[::-1], *rest)"
  )
  local c = im.compare(link:with { detector = im.detector("back", "back.py") }, link, { snr = 5 })
  t.contains(flat(c), "First to differ: estimate", "a subblock has the values of another")
end)

t.test("two frames are compared from their first signal on", function()
  local frame = link:frame { snr = 20 }
  local c = im.compare(frame, link:frame { snr = 0 })
  t.contains(flat(c), "First to differ: noise", "constant factor of 0.1")
  t.equal({ c.differs, c.frames, frame.stage }, { "noise", 1, "start" })
  t.equal(c.only_b + c.both, #link:frame({ snr = 0 }):run().mistakes)
  t.equal(im.compare(frame, frame:copy():set { detector = "zf" }).differs, "filter")
  t.equal(im.compare(frame, frame:copy()).differs, nil)
  t.fails(function() im.compare(frame, link) end, "frame_b = a link")
  t.fails(function() im.compare(frame, frame, { snr = 1 }) end, "snr cannot be given")
end)

t.test("overwritten decisions are not blamed on the detector", function()
  local frame = link:frame({ snr = 60 }):run()
  local theirs, decided = frame:copy(), frame.decided:copy()
  decided[2][7] = decided[2][7] * -1
  theirs.decided = decided
  t.contains(
    theirs:explain(),
    "antenna 2, subblock 7, decisions overwritten: wrong symbol",
    "You overwrote decided. The values above are those of mmse-llr, which was right."
  )
  t.lacks(theirs:explain(), "Furthest off")
  local c = im.compare(frame, theirs)
  t.equal({ c.only_a, c.only_b, c.antenna, c.subblock, c.differs }, { 0, 1, 2, 7, "decision" })
  t.contains(c, "nfft=64, overwritten")
end)

t.test("a tolerance says which difference counts as none, and its size is given either way", function()
  local scaled = with_bug(changing("estimate", function(v) return v * 1.01 end))
  local function compared(tolerance)
    return im.compare(scaled, link, { snr = 10, frames = 2, tolerance = tolerance })
  end
  for _, strict in ipairs { compared(), compared(0.0098), compared(0) } do
    t.equal(strict.differs, "estimate")
    t.near(strict.difference, 0.01 / 1.01, 1e-12)
    t.contains(flat(strict), "relative difference is up to 0.0099, and 0.0099 rms")
  end
  local lenient = compared(0.01)
  t.equal({ lenient.differs, lenient.difference }, {})
  t.near(lenient.differences.estimate, 0.01 / 1.01, 1e-12)
  t.contains(flat(lenient), "estimate (to 0.0099)")
  local frames = { scaled:frame { snr = 10 }, link:frame { snr = 10 } }
  t.equal(im.compare(frames[1], frames[2], { tolerance = 0.01 }).differs, nil)
  t.fails(function() im.compare(frames[1], frames[2], { tolerance = 0.01, snr = 1 }) end, "snr cannot")
  t.fails(function() compared(-1) end, "tolerance = -1")
end)

t.test("a tight tolerance shows what passes for rounding, and a loose one hides no decision", function()
  local single = with_bug(changing("llr", function(v) return each(v, as_single) end))
  t.equal(im.compare(single, link, { snr = 10, frames = 2 }).differs, nil)
  t.equal(im.compare(single, link, { snr = 10, frames = 2, tolerance = 1e-9 }).differs, "llr")
  local flipped = with_bug(function(answer)
    answer.bits[1] = answer.bits[1]:sub(1, 7) .. 1 - tonumber(answer.bits[1]:sub(8))
    answer.x, answer.bit_llr = nil, nil
  end)
  t.equal(im.compare(flipped, link, { snr = 10, frames = 1, tolerance = 1 }).differs, "decision")
end)
