local t = require "support"

local link = im.link { nfft = 128 }

t.test("one seed gives the same counts on any threads and instruction set", function()
  local function counts(threads)
    return t.counts(im.sweep {
      link,
      link:with { detector = "ml" },
      snr = im.range(0, 30, 5),
      min_ber = 1e-4,
      threads = threads,
    })
  end
  local expected = counts(1)
  for _, threads in ipairs { 2, 7 } do
    t.equal(counts(threads), expected)
  end
  t.each_engine(function() t.equal(counts(), expected) end)
end)

t.test("points that share their draws count as each does alone", function()
  local links = {
    link:with { rx = 3, csi_q = 1 },
    link:with { scheme = "vblast", rx = 5, csi_error = 0.1, used = 96 },
    link:with { scheme = "alamouti", mod = "16qam", nfft = 64 },
    link:with { channel = "iid", detector = "ml", symbols = 3 },
    link:with { used = 100 },
  }
  t.each_engine(function(engine)
    if engine ~= "fast" then return end
    local options = table.move(links, 1, #links, 1, { snr = { 0, 4 }, frames = 1500, seed = 7 })
    for i, curve in ipairs(im.sweep(options)) do
      for _, point in ipairs(curve) do
        local alone = im.sweep { links[i], snr = point.snr, frames = 1500, seed = 7 }[1][1]
        t.equal(
          { point.errors, point.squares, point.failing },
          { alone.errors, alone.squares, alone.failing }
        )
      end
    end
  end)
end)

t.test("two seeds share no frame, and their errors are uncorrelated", function()
  local seen, products, count = {}, 0, 200
  for index = 1, count do
    local noise = {}
    for seed = 1, 2 do
      noise[seed] = link:frame { snr = 0, seed = seed, index = index }:run("noise").noise
      assert(not seen[noise[seed][1][1].re])
      seen[noise[seed][1][1].re] = true
    end
    products = products + noise[1]:dot(noise[2]) / (256 * link:n0(0))
  end
  t.near(products / count, 0, 4 / math.sqrt(256 * count))
end)

t.test("each stop rule ends a point, and says so", function()
  local function point(rule)
    rule[1], rule.snr = link, 15
    return im.sweep(rule)[1][1]
  end
  local p = point { frames = 37 }
  t.equal(
    { p.frames, p.bits, p.stop, p.index_errors + p.symbol_errors },
    { 37, 37 * 256, "frames", p.errors }
  )
  p = point { errors = 500 }
  assert(p.stop == "errors" and p.errors >= 500 and p.errors < 700)
  p = point { frame_errors = 300, errors = 10 }
  assert(p.stop == "frame_errors" and p.frame_errors >= 300)
  p = point { precision = 0.05 }
  assert(
    p.stop == "precision"
      and p.ber_high - p.ber_low <= 0.1 * p.ber
      and p.ber_high - p.ber_low > 0.08 * p.ber
  )
  p = point { errors = 1e9, max_frames = 1001 }
  t.equal({ p.frames, p.stop }, { 1001, "max_frames" })
  t.equal(point { errors = 1e15, seconds = 0.05 }.stop, "seconds")
  t.fails(function() point { frames = 5, errors = 5 } end, "frames", "errors")
end)

t.test("no goal ends a point before 32 frames, however small the batches", function()
  local point = im.sweep { im.link {}, snr = 0, errors = 1, engine = "reference" }[1][1]
  t.equal({ point.frames, point.stop }, { 32, "errors" })
end)

t.test("min_ber ends a curve with its first point below, and later points are absent", function()
  local curve = im.sweep { link, snr = im.range(0, 40, 5), min_ber = 1e-3 }[1]
  assert(curve[#curve].ber < 1e-3 and curve[#curve - 1].ber >= 1e-3 and #curve < 9)
  t.equal(curve[#curve + 1], nil)
end)

t.test("the SNRs may come in any order: the same points come back, in that order", function()
  local function by_snr(snr)
    local curve, found, place = im.sweep { link, snr = snr, min_ber = 1e-3, threads = 3 }[1], {}, 0
    for _, point in ipairs(curve) do
      found["at " .. point.snr] = t.counts { { point } }
      repeat
        place = place + 1
      until assert(snr[place], "out of order") == point.snr
    end
    assert(#curve > 1 and #curve < #snr)
    return found
  end
  local expected, shuffled = by_snr(im.range(0, 40, 5)), {}
  for i, snr in ipairs(im.range(0, 40, 5)) do
    table.insert(shuffled, math.random(i), snr)
  end
  t.equal(by_snr(shuffled), expected)
  t.equal(by_snr(im.range(40, 0, -5)), expected)
  for _, rule in ipairs(t.share { { max_frames = 1000 }, {} }) do -- the default's budget is large
    rule[1], rule.snr = im.link { rx = 4 }, { 20, 10, 0 }
    assert(#im.sweep(rule)[1] >= 2)
  end
end)

t.test("no errors gives an upper limit", function()
  local point = im.sweep { link, snr = 100, frames = 1000 }[1][1]
  t.equal({ point.ber, point.ber_low }, { 0, 0 })
  t.near(point.ber_high, 1.96 ^ 2 / (1000 + 1.96 ^ 2) / 2, 1e-6)
  t.contains(point, "below 1.91e-3")
end)

t.test("the FER's interval is where the count lies 1.96 deviations from its mean", function()
  local point = im.sweep { link, snr = 15, frames = 50 }[1][1]
  assert(point.fer_low < point.fer and point.fer < point.fer_high)
  for _, limit in ipairs { point.fer_low, point.fer_high } do
    t.near(math.abs(point.fer - limit) / math.sqrt(limit * (1 - limit) / 50), 1.959964, 1e-6)
  end
end)

t.test("the table goes to standard output without escapes, and --quiet drops it", function()
  local script = 'im.sweep{im.link{label="a\\27[31m\\nb"}, snr={0, 5}, frames=10}'
  local output, errors = t.run(script)
  t.contains(
    output,
    "a\\x1b[31m\\nb",
    "Eb/N0",
    "95 % interval",
    "index",
    "symbol",
    "Mbit/s",
    "frames\n"
  )
  t.contains(errors, "10⁻¹┤")
  t.lacks(output .. errors, "\27")
  t.equal({ t.run(script, "--quiet") }, { "", "", 0 })
end)

local LONG =
  [[r = im.sweep{im.link{nfft=128}, im.link{nfft=128, detector="ml"}, snr={4, 8}, errors=%s, max_frames=1e9, save=%q}]]

local function total_frames(path) return t.exists(path) and im.load(path)[2][2].frames or 0 end

for signal, status in pairs { INT = 130, TERM = 143, HUP = 129, KILL = 137 } do
  t.test("a sweep resumes after SIG" .. signal .. " with the counts of an unbroken run", function()
    local path = signal .. ".json"
    -- The first checkpoint is brought forward, to keep the unbroken run short.
    t.write("slow.lua", [[local sweep = require "imlab.measure.sweep"
      local poll, calls = sweep.poll, 0
      function sweep.poll(job, seconds)
        calls = calls + 1
        if calls == 3 then job.checkpoint.due = -math.huge end
        return poll(job, seconds)
      end
    ]] .. LONG:format("1e12", path))
    local pid, wait = t.background(
      ("env --default-signal %s --quiet --threads 1 slow.lua 2>/dev/null"):format(t.program)
    )
    t.eventually(function() return total_frames(path) > 0 end)
    os.execute(("kill -%s %d"):format(signal, pid))
    t.equal(wait(), status)
    local stored = im.load(path)
    t.equal(stored[1][1].stop, "interrupted")
    local goal = 2 * stored[2][2].errors
    for _, curve in ipairs(stored) do
      goal = math.max(goal, curve[1].errors + 1)
    end
    local function finish(target) return load(LONG:format(goal, target) .. " return r")() end
    t.equal(t.counts(finish(path)), t.counts(finish(signal .. "-unbroken.json")))
  end)
end

t.test("a checkpoint appears by itself while a sweep runs", function()
  local pid, wait = t.background(
    ("%s --quiet --threads 1 %s"):format(
      t.program,
      t.write("long.lua", LONG:format("1e12", "own.json"))
    )
  )
  t.eventually(function() return total_frames("own.json") > 0 end)
  os.execute("kill -KILL " .. pid)
  t.equal(wait(), 137)
end)

t.test(
  "a file that a sweep is saving to is refused to others, by any name, until it ends",
  function()
    t.succeeds("ln -s busy.json alias.json")
    local pid, wait = t.background(
      ("%s --quiet --threads 1 %s"):format(
        t.program,
        t.write("busy.lua", LONG:format("1e12", "busy.json"))
      )
    )
    t.eventually(
      function() return t.exists(".busy.json.lock") and total_frames("busy.json") > 0 end
    )
    local function brief(path) return load(LONG:format(1, path) .. " return r")() end
    local refusals = {
      select(2, pcall(brief, "busy.json")),
      select(2, pcall(brief, "alias.json")),
      select(2, pcall(im.save, "./busy.json", im.sweep { link, snr = 0, frames = 1 })),
    }
    os.execute("kill -KILL " .. pid)
    wait()
    for i = 1, 3 do
      t.contains(refusals[i], "a running sweep is saving to")
    end
    t.fails(function() im.sweep { link, snr = 0, seed = 9, save = "busy.json" } end, "another experiment")
    assert(brief("busy.json")[1][1].errors > 0 and not t.exists(".busy.json.lock"))
  end
)

t.test("more points and a tighter rule extend a file, and fewer lose nothing", function()
  for _, path in ipairs { "more.json", "more.csv", "more.mat" } do
    im.sweep { link, snr = { 5, 15 }, max_frames = 50, save = path }
    local extended = im.sweep { link, snr = { 0, 5, 15 }, precision = 0.05, save = path }
    t.equal(t.counts(extended), t.counts(im.sweep { link, snr = { 0, 5, 15 }, precision = 0.05 }))
    t.equal(#im.sweep { link, snr = 20, save = path }[1], 1)
    t.equal(#im.load(path)[1], 4)
  end
end)

t.test("another experiment's file is left alone, and the message names the difference", function()
  im.sweep { link, snr = 0, save = "mine.json" }
  local before = t.read("mine.json")
  t.fails(function() im.rate(link, 0, { save = "mine.json" }) end, "curve 1 is from im.sweep")
  t.fails(
    function() im.sweep { link, snr = 0, seed = 2, save = "mine.json" } end,
    "seed is 1, not 2"
  )
  t.equal(t.read("mine.json"), before)
  t.fails(
    function() im.sweep { link, snr = 0, save = t.write("notes.json", "{}") } end,
    "will not overwrite"
  )
  t.fails(
    function() im.sweep { link, snr = 0, errors = 1e15, max_frames = 1e15, save = "no/such.json" } end,
    "no/such.json"
  )
end)

t.test("a file is not resumed with a detector that has changed", function()
  local function sweep_with(source)
    local detector = im.detector("mine", load(source)())
    return im.sweep { link:with { detector = detector }, snr = 0, frames = 4, save = "detector.json" }
  end
  sweep_with("return function() return {bits={'0000', '0000'}} end")
  sweep_with("\n\nreturn function() return {bits={'0000', '0000'}} end")
  t.fails(
    function() sweep_with("return function() return {bits={'0000', '0001'}} end") end,
    "another version of detector"
  )
end)

t.test("the table's columns are the point's counts", function()
  local result = im.sweep { im.link {}, snr = 5, frames = 20 }
  local point, cells = result[1][1], {}
  for cell in tostring(result):match("[^\n]*$"):gmatch("%S+") do
    cells[#cells + 1] = tonumber(cell) or false
  end
  t.equal(
    { cells[2], cells[3], cells[6], cells[7] },
    { 20, point.errors, point.index_errors, point.symbol_errors }
  )
end)

t.test("a saved sweep is not resumed on the other engine", function()
  im.sweep { link, snr = 0, frames = 4, save = "engine.json" }
  t.fails(
    function() im.sweep { link, snr = 0, frames = 8, save = "engine.json", engine = "reference" } end,
    "engine"
  )
end)

local function snrs_of(curve) return curve.snr:table() end

t.test("a sweep that chooses its own SNRs finds a waterfall, and counts as one with those SNRs", function()
  local coded = im.link { scheme = "vblast", tx = 1, rx = 1, channel = "awgn", cp = 0, code = "ldpc-1/2" }
  for _, of in ipairs { coded, coded:with { rx = 4, channel = "iid" } } do
    local rule = { of, max_frames = 300, min_ber = 1e-4 }
    local curve, on_slope = sweep(rule)[1], 0
    for _, point in ipairs(curve) do
      on_slope = on_slope + (point.ber > 1e-4 and point.ber < 0.1 and 1 or 0)
    end
    assert(curve[1].ber > 1e-2 and on_slope >= 2 and curve[#curve].ber < 1e-4, tostring(curve))
    rule.snr = snrs_of(curve)
    t.equal(t.counts(im.sweep(rule)), t.counts { curve })
  end
end)

t.test("it adds no points to a gentle curve, nor to SNRs that were asked for", function()
  t.equal(snrs_of(sweep { im.link {}, max_frames = 100, min_ber = 1e-2 }[1]), { 0, 2.5, 5, 7.5, 10 })
  t.equal(snrs_of(sweep { im.link { code = "ldpc-1/2" }, snr = { 0, 10 }, frames = 50 }[1]), { 0, 10 })
end)

t.test("with added points it is saved, and goes on from its file", function()
  local rule = { im.link { code = "ldpc-1/2", channel = "awgn" }, max_frames = 200, min_ber = 1e-3,
save = "refined.json", }
  local first = sweep(rule)
  assert(first[1][#first[1]].snr % 2.5 ~= 0, tostring(first))
  local again = sweep(rule)
  t.equal(t.counts(again), t.counts(first))
  t.equal(again[1][#again[1]].seconds, first[1][#first[1]].seconds)
end)
