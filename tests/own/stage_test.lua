-- Users' own stages.
local t = require "support"

local link = im.link { k = 3, mod = "16qam", nfft = 64, cp = 12 }
local same = im.stage("same", function(samples) return samples end)
local hiss = im.stage(
  "hiss",
  function(samples, random) return samples + 0.2 * random.normal(table.unpack(samples.shape)) end
)

local function scaling(gain)
  return im.stage("scaling", function(samples) return samples * gain end)
end

local function errors(of, snr, options)
  options = options or {}
  options[1], options.snr, options.frames = of, snr, options.frames or 60
  return im.sweep(options)[1][1].errors
end

t.test("a stage that changes nothing changes no count", function()
  for _, changes in ipairs {
    {},
    { estimator = "lmmse", doppler = 200 },
    { scheme = "alamouti", backoff = 3 },
  } do
    local plain = link:with(changes)
    for _, engine in ipairs { "fast", "reference" } do
      t.equal(
        errors(plain:with { tx_stage = same, rx_stage = "same" }, 12, { engine = engine }),
        errors(plain, 12)
      )
    end
  end
end)

t.test("a gain at the receiver changes nothing, and one at the sender moves the SNR", function()
  for _, changes in ipairs {
    {},
    { estimator = "ls" },
    { estimator = "lmmse", cfo = 300 },
    { scheme = "alamouti" },
  } do
    local plain = link:with(changes)
    local expected = errors(plain, 2)
    assert(expected > 100)
    t.equal(errors(plain:with { rx_stage = scaling(im.complex(-300, 400)) }, 2), expected)
    t.equal(errors(plain:with { tx_stage = scaling(0.1) }, 22), expected)
  end
end)

t.test("what a stage adds is counted as noise, unless the receiver is thermal", function()
  local wide = link:with { nfft = 4096, used = 2048, rx = 4, channel = "iid" }
  local added, n0 = 0.2 ^ 2 * 3 / 4, wide:n0(20)
  t.near(wide:with { rx_stage = hiss }:frame { snr = 20 }.detector_n0, n0 + added, 0.05 * added)
  t.near(wide:with { tx_stage = hiss }:frame { snr = 20 }.detector_n0, n0 + 2 * added, 0.1 * added)
  t.near(
    wide:with { tx_stage = hiss, receiver_noise = "thermal" }:frame { snr = 20 }.detector_n0,
    n0,
    0
  )
end)

t.test("noise from a stage gives the closed form of that much more thermal noise", function()
  local awgn = im.link { scheme = "vblast", mod = "16qam", channel = "awgn", nfft = 256 }
  local snr = im.math.pow2db(awgn:n0(0) / (awgn:n0(10) + 0.2 ^ 2))
  for _, side in ipairs { "tx_stage", "rx_stage" } do
    t.agrees(
      im.sweep { awgn:with { [side] = hiss }, snr = 10, frames = 150 }[1][1],
      im.theory(awgn, "exact", snr)[1].ber
    )
  end
end)

t.test("the example's ADC has Max's distortion, and the gain that goes with it", function()
  local sweep = im.sweep
  im.sweep = function() end -- luacheck: ignore
  local show = print
  _G.print = function() end
  dofile(t.source .. "/examples/adc.lua")
  im.sweep, _G.print = sweep, show -- luacheck: ignore
  for bits, distortion in ipairs { 1 - 2 / math.pi, 0.1188, 0.03744 } do
    local wide = im.link {
      scheme = "vblast",
      mod = "qpsk",
      channel = "awgn",
      nfft = 32768,
      rx_stage = bits .. "-bit-adc",
    }
    local frame = wide:frame { snr = 100 }:run()
    t.near(frame.h[1][1][1][1], 1 - distortion, 0.005)
    t.near(frame.detector_n0 / (distortion * (1 - distortion)), 1, 0.03)
  end
end)

t.test("each stream is its own, and repeats with the seed and the frame", function()
  local seen = {}
  local listen = im.stage("listen", function(samples, random)
    seen[#seen + 1] =
      { random.uniform(), random.uniform(), random.normal(2, 5000), random.uniform(9999) }
    return samples
  end)
  local both = link:with { tx_stage = listen, rx_stage = listen }
  for _, options in ipairs { { index = 2 }, { index = 3 }, { index = 2, seed = 5 }, { index = 2 } } do
    options.snr = #seen
    both:frame(options):run()
  end
  local firsts = {}
  for i = 1, 6 do
    assert(not firsts[seen[i][1]] and not firsts[seen[i][2]])
    firsts[seen[i][1]], firsts[seen[i][2]] = true, true
  end
  t.equal(seen[7], seen[1])
  t.near(seen[1][3]:abs2():sum() / 10000, 1, 0.04)
  t.near(seen[1][3]:times(seen[1][3]):sum() / 10000, 0, 0.06)
  t.near(seen[1][4]:abs2():sum() / 9999, 1 / 3, 0.012)
end)

t.test("a sweep's frames replay, on any threads", function()
  local noisy = link:with { rx_stage = hiss }
  local point = im.sweep { noisy, link, snr = 25, frames = 5, threads = 3 }[1][1]
  local sum = 0
  for index = 1, 5 do
    sum = sum + noisy:frame { snr = 25, index = index }:run().errors
  end
  assert(sum > 0)
  t.equal(point.errors, sum)
end)

t.test("it is stepped and plotted, and its output can be overwritten", function()
  local frame = link:with { tx_stage = scaling(0.5), rx_stage = hiss }:frame { snr = 40 }
  t.contains(
    tostring(frame:run("tx_stage")):gsub("%s+", " "),
    '"scaling"',
    "gain 0.5, and adds no distortion"
  )
  local figure = require("imlab.plot.signals").figure
  t.equal(figure(frame, "waveform").title, "Waveform: own_sent, tx 1")
  t.equal(figure(frame, "papr", { frames = 2 }).series[2].label, "after your stage")
  t.contains(tostring(frame:run("rx_stage")):gsub("%s+", " "), "dB below the rest")
  frame:set { own_received = -frame.received }:run()
  t.equal(frame.errors, 0)
  t.near(frame.detector_n0, frame.n0, 1e-12)
end)

t.test("a stage that fails is named with its frame, and the link lives on", function()
  for expected, code in pairs {
    ["stage_test.lua"] = function() error("broken") end,
    ["it returned nil"] = function() end,
    ["2 x 76"] = function(samples) return samples:slice(1, 1) end,
    ["finite"] = function(samples) return samples / 0 end,
    ["with a dot"] = function(_, random) return random:normal(3) end,
    ["size"] = function(_, random) return random.normal(-1) end,
  } do
    local broken = link:with { rx_stage = im.stage("broken", code) }
    t.fails(
      function() im.sweep { broken, snr = 0, frames = 3 } end,
      'stage "broken" failed in frame 1',
      expected
    )
    local frame = broken:frame { snr = 0 }
    t.fails(function() frame:run() end, expected)
    t.equal(frame.stage, "noise")
  end
  t.fails(function() link:with { rx_stage = print } end, "rx_stage = function", "an im.stage")
  t.fails(function() im.stage("none", print) end, "another name")
  t.fails(function() im.theory(link:with { tx_stage = same }, "ml-bound", 0) end, '"tx_stage"')
  t.equal(link:with { rx_stage = same }:with { rx_stage = false }, link)
end)

t.test("a stage that lets nothing through gives a coin's error rate", function()
  for _, side in ipairs { "tx_stage", "rx_stage" } do
    local dead = link:with { [side] = scaling(0), code = "conv-1/2", estimator = "lmmse" }
    t.near(im.sweep { dead, snr = 10, frames = 10 }[1][1].ber, 0.5, 0.03)
  end
end)

t.test("files keep the name and a fingerprint, and refuse to go on with other code", function()
  local level, calls = 0.3, 0
  local counting = im.stage("counting", function(samples, random)
    calls = calls + 1
    return samples + level * random.normal(table.unpack(samples.shape))
  end)
  local own = link:with { tx_stage = counting }
  errors(own, 15, { frames = 8, save = "own.json" })
  t.equal(errors(own, 15, { frames = 16, save = "own.json" }), errors(own, 15, { frames = 16 }))
  t.equal(calls, 8 + 8 + 8 + 8 + 16) -- the first frames run again at the start of a saved sweep
  own:frame { snr = 15 }:run():save("frame.lua")
  t.equal(dofile("frame.lua").link, own)
  level = 0.4
  t.fails(
    function() errors(own, 15, { frames = 20, save = "own.json" }) end,
    "another version of tx_stage"
  )
  local loaded = im.load("own.json")[1]
  t.equal(loaded.link.tx_stage, "counting")
  t.fails(function() loaded[1]:frame() end, "its code is not in the file")
end)

t.test("a dataset and a detector of batches get each frame's own noise", function()
  local noisy = link:with { rx_stage = hiss }
  im.dataset("set.npz", noisy, { snr = 20, frames = 3, seed = 1 })
  local told = im.load("set.npz").detector_n0
  for index = 1, 3 do
    t.near(
      told[index * noisy.subblocks],
      noisy:frame { snr = 20, index = index }.detector_n0,
      1e-12
    )
  end
  local batches =
    noisy:with { detector = im.detector("py", t.source .. "/examples/detectors/mmse_llr.py") }
  t.equal(errors(batches, 20, { frames = 40 }), errors(noisy, 20, { frames = 40 }))
end)

t.test("a stage that compresses the louder training more has that counted as noise", function()
  local squeeze = im.stage("squeeze", function(x) return x / (1 + 0.05 * x:abs2()) end)
  for _, case in ipairs { { tx = 8, estimator = "lmmse" }, { tx = 1, rx = 6, estimator = "ls" } } do
    local squeezed = im.link { nfft = 64, symbols = 2, tx_stage = squeeze }:with(case)
    local frame, met, told = squeezed:frame { snr = 40 }:run("deinterleave"), 0, 0
    for _ = 1, 60 do
      met, told = met + t.residual(frame), told + frame.detector_n0
      frame:next()
    end
    t.near(told / met, 1, 0.15, squeezed.label)
  end
end)

--- A stage with an echo of this size, so many samples late.
local function echo(size, delay)
  return im.stage(("echo-%g-%d"):format(size, delay), function(samples)
    local out = samples:copy()
    for antenna, row in ipairs(samples) do
      local own = out[antenna]
      for i = delay + 1, #row do
        own[i] = row[i] + size * row[i - delay]
      end
    end
    return out
  end)
end

t.test("an estimator learns a stage's filter, and lmmse keeps it", function()
  local trained = im.link { scheme = "vblast", tx = 1, mod = "16qam", nfft = 64, cp = 16 }
  for _, case in ipairs {
    { rx_stage = echo(0.3, 1), taps = 1 },
    { tx_stage = echo(0.5, 6), taps = 3, symbols = 1 },
    { rx_stage = echo(4, 2), channel = "eva", spacing = 30e3 },
  } do
    for _, snr in ipairs { 5, 35 } do
      local power = {}
      for _, estimator in ipairs { "ls", "lmmse" } do
        local frame = trained:with(case):with { estimator = estimator }:frame { snr = snr }:run()
        local met, told = 0, 0
        for _ = 1, 40 do
          met, told = met + t.residual(frame), told + frame.detector_n0
          frame:next()
        end
        t.near(told / met, 1, 0.15, frame.link.label)
        power[estimator] = met
      end
      assert(power.lmmse < (snr < 10 and 1 or 1.02) * power.ls)
    end
  end
  local frame = trained:with { tx_stage = echo(0.3, 1), estimator = "ls" }:frame { snr = 9 }
  t.contains(tostring(frame:run("tx_stage")):gsub("%s+", " "), "through a filter", "no distortion")
end)
