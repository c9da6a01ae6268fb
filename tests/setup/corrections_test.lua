-- Files from before a result was corrected: they open, say so, and are never added to.
local t = require "support"

local function sample(name) return t.source .. "/tests/data/" .. name end

--- The samples have five links, and corrections have touched these.
local REASONS = { [2] = "noise that comes through H", [3] = "k-best", [4] = "the amplifier" }

local function sweep_like(old, options)
  for i, curve in ipairs(old) do
    options[i] = curve.link
  end
  return im.sweep(options)
end

t.test("files of format version 5 open in silence, and their counts reproduce", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local saved
    t.equal(t.warnings(function() saved = im.load(sample("result-v5." .. extension)) end), "")
    t.equal(t.counts(sweep_like(saved, { snr = saved.snr, frames = 12 })), t.counts(saved))
  end
end)

t.test("an older file opens whole, and names just the curves whose counts have moved", function()
  local new = im.load(sample("result-v5.json"))
  local stored = require("imlab.native").decode_json(t.read(sample("corrected-v4.json")))
  for _, extension in ipairs { "json", "csv", "mat" } do
    local old
    local said = t.warnings(function() old = im.load(sample("corrected-v4." .. extension)) end)
    for i, curve in ipairs(old) do
      t.equal(t.counts { curve } ~= t.counts { new[i] }, REASONS[i] ~= nil, curve.label)
      t.equal(said:find('"' .. curve.label .. '"', 1, true) ~= nil, REASONS[i] ~= nil, curve.label)
      t.contains(said, REASONS[i])
    end
    t.equal(old[4][1].esn0, stored.curves[4].points[1].esn0) -- though its link's has moved
    assert(math.abs(old[4][1].esn0 - new[4][1].esn0) > 0.1)
    old:save("again." .. extension)
    t.contains(t.warnings(function() im.load("again." .. extension) end), REASONS[2])
  end
end)

t.test("a resumed sweep redoes those curves, keeps the others, and loses nothing", function()
  for _, extension in ipairs { "json", "csv", "mat" } do
    local path, bytes = "go." .. extension, t.read(sample("corrected-v4." .. extension))
    local old, resumed = im.load(t.write(path, bytes))
    local said = t.warnings(function() resumed = sweep_like(old, { snr = 12, frames = 30, save = path }) end)
    t.equal(select(2, said:gsub("points are redone", "")), 3, said)
    t.equal(t.counts(resumed), t.counts(sweep_like(old, { snr = 12, frames = 30 })))
    t.equal(t.read("go-old." .. extension), bytes)
    local now
    t.equal(t.warnings(function() now = im.load(path) end), "")
    for i, curve in ipairs(now) do
      t.equal(#curve, REASONS[i] and 1 or 2, curve.label)
    end
    t.equal(t.warnings(function() sweep_like(old, { snr = 12, frames = 40, save = path }) end), "")
  end
end)

t.test("each kind of correction knows its links", function()
  local function since(parameters, kind)
    local curve = { link = im.link(parameters), kind = kind or "simulation", revision = 1 }
    return require("imlab.measure.corrections").since(curve) or "nothing"
  end
  local same, taps = im.stage("same", function(x) return x end), t.gaussian(3, 2, 2, 4)
  local responses = im.channel { responses = t.gaussian(3, 16, 2, 2) }
  for _, case in ipairs {
    { "mmse-semi", {}, "mmse-semi" },
    { "OSIC", { detector = "mmse-llr-osic" }, "rate" },
    { "nothing", { detector = "mmse-llr-osic" } },
    { "k-best", { detector = "k-best", scheme = "iq" } },
    { "nothing", { detector = "k-best" } },
    { "priors", { scheme = "sm", detector = "mmse-llr", code = "conv-1/2", iterations = 2 } },
    { "amplifier", { scheme = "sm", tx = 3, backoff = 5 } },
    { "nothing", { backoff = 5, cfo = 900 } },
    { "through H", { cfo = 900, code = "conv-1/2" } },
    { "through H", { tx_stage = same, rx = 4 } },
    { "nothing", { tx_stage = same, rx = 4, receiver_noise = "thermal" } },
    { "own stage", { rx_stage = same, estimator = "lmmse" } },
    { "phase noise", { phase_noise = 5, estimator = "ls" } },
    { "scaling", { channel = im.channel { taps = taps }, used = 300 } },
    { "nothing", { channel = im.channel { taps = taps }, estimator = "lmmse" } },
    { "not scaled", { channel = im.channel { taps = taps, normalise = false }, cp = 0 } },
    { "responses", { channel = responses, nfft = 16, estimator = "lmmse" } },
  } do
    t.contains(since(case[2], case[3]), case[1])
  end
end)

t.test("after revision 2 only ep with several antennas and some whitening have moved", function()
  local function since(parameters, kind)
    local curve = { link = im.link(parameters), kind = kind or "simulation", revision = 2 }
    return require("imlab.measure.corrections").since(curve) or "nothing"
  end
  t.contains(since { equalizer = "ep" }, "ep with several antennas")
  t.equal(since { equalizer = "ep", tx = 1 }, "nothing")
  t.equal(since { equalizer = "mmse" }, "nothing")
  t.contains(since { rx = 1, estimator = "lmmse", cfo = 100 }, "through H")
  t.equal(since { estimator = "lmmse", cfo = 100 }, "nothing")
  t.equal(since { detector = "k-best", scheme = "iq" }, "nothing")
  t.equal(since({}, "mmse-semi"), "nothing")
end)
