-- Splitting as an ordinary sweep: its options, its files, and the frames that it opens.
local t = require "support"

local link = im.link { tx = 1, rx = 2, n = 2, k = 1, detector = "ml" }

local function sweep(more)
  local options = { link, snr = { 5, 28 }, method = "splitting", precision = 0.3 }
  for key, given in pairs(more or {}) do
    options[key] = given
  end
  return im.sweep(options)
end

local plain = sweep()

t.test("common errors are counted as ever, and a split point has no counts", function()
  local counted, split = table.unpack(plain[1])
  t.equal({ plain.method, counted.method, split.method }, { "splitting", "counting", "splitting" })
  t.equal(t.counts { { counted } }, t.counts(im.sweep { link, snr = 5, precision = 0.3 }))
  for _, key in ipairs {
    "errors",
    "bits",
    "frames",
    "frame_errors",
    "index_errors",
    "fer",
    "failing",
  } do
    t.equal(split[key], nil, key)
  end
  t.contains(plain, "counting", "splitting", "runs")
  t.contains(split, "by splitting, from 32 runs")
  plain:plot { file = "both.svg", metric = "ser" }
end)

t.test("threads and instruction sets change nothing, and the seed does", function()
  for _, threads in ipairs { 1, 5 } do
    t.equal(t.counts(sweep { threads = threads }), t.counts(plain))
  end
  local settings = require "imlab.util.settings"
  for i = 2, #t.isas do
    settings.isa = t.isas[i]
    t.equal(t.counts(sweep()), t.counts(plain))
  end
  settings.isa = nil
  assert(sweep({ seed = 2 })[1][2].ber ~= plain[1][2].ber)
end)

t.test("the reference engine and a detector in C meet the same BER", function()
  local own = link:with { detector = im.detector("matched", t.build .. "/tests/matched.so") }
  for _, other in ipairs { sweep { engine = "reference", seed = 3 }, sweep { own, seed = 4 } } do
    assert(
      other[1][2].ber_low < plain[1][2].ber_high and other[1][2].ber_high > plain[1][2].ber_low
    )
  end
end)

t.test("precision is met, and min_ber ends the curve", function()
  local curve = sweep({ snr = { 26, 30, 34, 38 }, min_ber = 1e-7, precision = 0.12 })[1]
  t.equal(#curve, 2)
  assert(curve[1].ber > 1e-7 and curve[2].ber < 1e-7)
  for _, point in ipairs(curve) do
    assert(point.runs > 32 and point.ber_high - point.ber_low <= 0.24 * point.ber)
  end
end)

t.test("each format loads whole, and goes on to the result of an unbroken run", function()
  local unbroken = t.counts(sweep { precision = 0.12 })
  for _, path in ipairs { "rare.json", "rare.csv", "rare.mat" } do
    sweep { save = path }
    t.equal(t.counts(im.load(path)), t.counts(plain), path)
    t.equal(t.counts(sweep { precision = 0.12, save = path }), unbroken, path)
    t.fails(
      function() sweep { method = "counting", save = path } end,
      "its method is splitting, not counting"
    )
  end
  t.contains(t.read("rare.csv"), ",method,warning\n", ",counting,\n", ",splitting,\n")
end)

t.test("the files of version 4 open with their runs", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old = im.load(t.source .. "/tests/data/splitting-v4." .. extension)
    t.equal({ old.method, old[1][2].method, old[1][2].runs }, { "splitting", "splitting", 32 })
    t.near(old[1][2].ber / im.theory(old[1].link, "exact", old[1][2].snr)[1].ber, 1, 0.3)
    t.equal({ old[1][3].stop, old[1][3].ber }, { "reach", 0 })
    assert(old[1][2]:frame().errors > 0)
  end
end)

t.test("a file whose runs do not fit its BER is refused", function()
  plain:save("edited.json")
  t.write("edited.json", (t.read("edited.json"):gsub('"runs": 32', '"runs": 16')))
  t.fails(function() im.load("edited.json") end, "its runs do not fit")
end)

t.test("Ctrl-C keeps the runs so far, and the sweep goes on from them", function()
  local source =
    'r = im.sweep{im.link{tx=1, rx=2, n=2, k=1, detector="ml"}, snr=28, method="splitting", precision=%s, save=%q}'
  t.write("long.lua", source:format(1e-4, "long.json"))
  local pid, wait = t.background(
    ("env --default-signal %s --quiet --threads 1 long.lua 2>/dev/null"):format(t.program)
  )
  t.eventually(
    function() return t.exists("long.json") and (im.load("long.json")[1][1] or {}).runs end
  )
  os.execute("kill -INT " .. pid)
  t.equal(wait(), 130)
  local cut = im.load("long.json")[1][1]
  t.equal(cut.stop, "interrupted")
  local precision = math.min(0.2, 0.4 * (cut.ber_high - cut.ber_low) / cut.ber)
  local function finish(path) return t.counts(load(source:format(precision, path) .. " return r")()) end
  t.equal(finish("long.json"), finish("unbroken.json"))
end)

t.test("other links and the rules of counting are refused with the reason", function()
  for changes, reason in pairs {
    [{ code = "conv-1/2" }] = "a code ties",
    [{ doppler = 10 }] = "do not interfere",
    [{ cfo = 10 }] = "do not interfere",
    [{ cp = 2 }] = "lengthen cp",
    [{ estimator = "ls" }] = "an estimator",
    [{ backoff = 5 }] = "an amplifier",
    [{ rx_stage = im.stage("same", function(x) return x end) }] = "a stage of your own",
    [{ channel = im.channel { taps = t.gaussian(5, 2, 1, 3) } }] = "your own draws",
  } do
    t.fails(function() sweep { link:with(changes) } end, '"splitting" does not apply', reason)
  end
  for _, key in ipairs { "errors", "frame_errors", "max_frames" } do
    t.fails(function() sweep { [key] = 10 } end, key .. " = 10", "precision, min_ber or seconds")
  end
  t.fails(function() sweep { method = "spliting" } end, "method", '"splitting"')
end)

t.test("a detector's failure names it", function()
  local calls = 0
  local own = im.detector("fragile", function(y, h)
    calls = calls + 1
    assert(calls < 140000, "worn out")
    return { x = { { (y[1][1] / h[1][1][1]).re } } }
  end)
  t.fails(
    function() sweep { im.link { scheme = "vblast", tx = 1, rx = 1, detector = own }, snr = 80 } end,
    'detector "fragile" failed in a run of splitting',
    "worn out"
  )
end)

local function frame_at(of, snr, which)
  return require("imlab.measure.splitting").failing_frame(
    { link = of, snr = snr, seed = 1, runs = 32 },
    which
  )
end

t.test("a point opens frames with its errors, to explain and to save", function()
  local point = plain[1][2]
  local first, second = point:frame(), point:frame(2)
  t.contains(first:explain(), "wrong")
  assert(second.errors > 0 and (first.y - second.y):norm() > 0)
  t.near(point:frame(1).y, first.y, 0)
  first:save("rare.lua")
  t.equal(dofile("rare.lua"):explain(), first:explain())
  t.fails(function() point:frame(33) end, "which", "1 to 32")
end)

t.test("such a frame fails in the time-domain chain, on any kind of link", function()
  for _, changes in ipairs {
    {},
    { interleave = false, channel = "eva", cp = 64 },
    { channel = "iid", corr_tx = 0.6, corr_rx = 0.4, rician_k = 2 },
    { channel = im.channel { delays = { 3, 7.5 }, powers = { 1, 0.5 } }, rician_k = 1 },
    { taps = 1, csi_q = 2 },
    { n = 3, k = 2, used = 60, dc_null = true, detector = "k-best" },
    { scheme = "alamouti", mod = "qpsk", csi_error = 1e-5 },
    { scheme = "sm", detector = "ml" },
  } do
    local odd = im.link { nfft = 64, cp = 16 }:with(changes)
    for which = 1, t.sanitized and 1 or 3 do
      assert(frame_at(odd, 42, which).errors > 0, odd.label)
    end
  end
end)

t.test("the channel's plot shows the fade at its true depth", function()
  local frame = frame_at(im.link { scheme = "vblast", tx = 1, rx = 1 }, 110, 1)
  local figure = require("imlab.plot.signals").figure(frame, "channel")
  local depth = math.min(table.unpack((figure.series or figure.panels[1].series)[1].y))
  t.near(depth, 10 * math.log(frame.h[frame.mistakes[1].subblock][1][1][1]:abs2(), 10), 1e-6)
  assert(depth < -90)
end)

t.test("the rest of such a frame's channel keeps its law", function()
  local wide, power =
    im.link { scheme = "vblast", tx = 1, rx = 1, nfft = 64, taps = 16, cp = 16 }, 0
  for which = 1, 32 do
    power = power + frame_at(wide, 50, which).taps:abs2():sum() / 32
  end
  t.near(power, 15 / 16, 4 * math.sqrt(15 / 32) / 16) -- one of its 16 dimensions is in the fade
end)
