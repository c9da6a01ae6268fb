-- A saved experiment is a cache by link.
local t = require "support"

local link = im.link { nfft = 64, cp = 16 }
local a, b, c = link, link:with { k = 3 }, link:with { scheme = "vblast" }

local function sweep(path, ...)
  return im.sweep { snr = { 0, 10 }, frames = 30, save = path, plot = false, ... }
end

--- Work leaves its mark in a point's seconds.
local function is_untouched(curve, earlier)
  t.equal(t.counts { curve }, t.counts { earlier })
  for i, point in ipairs(curve) do
    t.equal(point.seconds, earlier[i].seconds)
  end
end

t.test(
  "adding, dropping and reordering links simulates only what is new, and loses nothing",
  function()
    for _, path in ipairs { "cache.json", "cache.csv", "cache.mat" } do
      local first = sweep(path, a, b)
      local second = sweep(path, c, b:with { label = "renamed" })
      t.equal({ #second, second[2].label }, { 2, "renamed" })
      is_untouched(second[2], first[2])
      t.equal(t.counts { second[1] }, t.counts(sweep(nil, c)))
      local third = sweep(path, b, a, c)
      is_untouched(third[1], first[2])
      is_untouched(third[2], first[1])
      is_untouched(third[3], second[1])
      sweep(path, c)
      local kept = im.load(path)
      t.equal(#kept, 3)
      is_untouched(kept[3], first[1])
    end
  end
)

t.test("a link that is listed twice does not make the file grow", function()
  for _ = 1, 3 do
    sweep("twice.json", a, a)
  end
  t.equal(#im.load("twice.json"), 2)
end)

t.test("links that differ only in their own data are kept apart", function()
  local one, other =
    link:with { lut = { { 1, 2 }, { 3, 4 } } }, link:with { lut = { { 1, 2 }, { 1, 3 } } }
  sweep("tables.json", one)
  t.equal(t.counts(sweep("tables.json", other, one)), t.counts(sweep(nil, other, one)))
end)

t.test("curves whose code or draws are not at hand stay in the file as they were", function()
  local script = [[im.detector("zeros", function() return {bits = {"0000", "0000"}} end)
    local link = im.link{nfft = 64, cp = 16}
    local draws = im.channel{taps = im.zeros(3, 2, 2, 1) + 1}
    r = im.sweep{link:with{detector = "zeros"}, link:with{channel = draws}, snr = {0, 10}, frames = 30,
      save = "away.json"}
    print(r[1][2].seconds, r[2][2].seconds)]]
  local first, _, status = t.run(script, "--quiet --plot none")
  t.equal(status, 0)
  sweep("away.json", a)
  t.equal(t.run(script, "--quiet --plot none"), first)
  t.equal(#im.load("away.json"), 3)
end)

t.test("a curve of another seed that was added to a result is not taken for the link's", function()
  local mixed = sweep(nil, b)
  mixed[2] = im.sweep { a, snr = { 0, 10 }, frames = 30, seed = 2, plot = false }[1]
  mixed:save("mixed.json")
  t.equal(t.counts(sweep("mixed.json", a)), t.counts(sweep(nil, a)))
  t.equal(#im.load("mixed.json"), 3)
end)

t.test("a rate keeps the points of all its links, and redoes those with too few frames", function()
  local function rate(of, snr, frames, path)
    return im.rate(of, snr, { frames = frames, save = path })
  end
  for _, path in ipairs { "rate.json", "rate.csv", "rate.mat" } do
    local first = rate(a, { 0, 2.5 }, 20, path)
    rate(c, 0, 20, path)
    local wider = rate(a, { 2.5, 5 }, 20, path)
    t.equal({ wider[1].seconds, wider[1].rate }, { first[2].seconds, first[2].rate })
    t.equal(wider[2].rate, rate(a, 5, 20)[1].rate)
    t.equal(rate(a, 0, 50, path)[1].rate, rate(a, 0, 50)[1].rate)
    t.equal({ #im.load(path), #im.load(path)[1] }, { 2, 3 })
    t.fails(function() rate(a, 0, 10, path) end, "50 frames at 0 dB")
  end
end)
