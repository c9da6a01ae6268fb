-- Wrong arguments and damaged files. Each call must return, or raise one of imlab's own messages.
-- IMLAB_FUZZ_ROUNDS and IMLAB_FUZZ_SEED give a longer or another run.
local t = require "support"
local check = require "imlab.util.check"
local settings = require "imlab.util.settings"

local ROUNDS, SEED =
  tonumber(os.getenv("IMLAB_FUZZ_ROUNDS") or 150), tonumber(os.getenv("IMLAB_FUZZ_SEED") or 1)

local function assert_handled(what, ok, problem)
  local is_ours = ok
    or type(problem) == "string"
      and not problem:find("[imlab]", 1, true)
      and not problem:find("^bad argument")
  if not is_ours then error(("%s: %s"):format(what(), problem), 0) end
end

local link = im.link { nfft = 16, taps = 2 }
local trained = link:with { estimator = "ls" }
local result = im.sweep { link, snr = { 0, 10 }, frames = 40 }
local cycle = {}
cycle[1], cycle.x = cycle, cycle

local function plain_values()
  return {
    0,
    1,
    2,
    3,
    4,
    -1,
    0.5,
    64,
    1e-300,
    2 ^ 31,
    2 ^ 53,
    math.maxinteger,
    math.mininteger,
    1e308,
    1 / 0,
    -1 / 0,
    0 / 0,
    true,
    false,
    "",
    "x",
    "1",
    "ml",
    "qpsk",
    "gsm",
    "iq",
    "fft",
    "llr",
    "exact",
    "a\0b",
    "\255",
    ("w"):rep(5000),
    "f.json",
    "f.npy",
    "f.mat",
    "f.csv",
    {},
    { {} },
    { 1, 2 },
    { 0, 0 / 0 },
    { "a" },
    { { 1, 2 }, { 3, 4 } },
    { { 1, 2 }, { 3 } },
    { { { { { 1 } } } } },
    { re = 1, im = 2 },
    { [2] = 1 },
    cycle,
    tostring,
    coroutine.create(tostring),
    io.stdin,
  }
end

trained:transmit("sent.cs16", { frames = 2 })

local function objects()
  return {
    recording = im.receive("sent.cs16", trained),
    recorded = im.receive("sent.cs16", trained):frame(1):run(),
    link = link,
    frame = link:frame { snr = 0 }:run(),
    fresh = link:frame { snr = 0 },
    lut = im.lut.paper(4, 2),
    result = result,
    curve = result[1],
    point = result[1][1],
    matrix = t.gaussian(2, 2),
    vector = im.array { 1, 2, 3 },
    complex = im.complex(1, 2),
    y = t.gaussian(4, 2),
    h = t.gaussian(4, 2, 2),
    constellation = im.constellation "qpsk",
    codebook = im.codebook { { 1, 0 }, { 0, 1 } },
    channel = im.channel { powers = { 1 } },
    comparison = im.compare(link, link, { snr = 0, frames = 1 }),
  }
end

local KEYS = {}
for _, keys in ipairs {
  require("imlab.values.link").keys,
  require("imlab.values.link").detect_keys,
  require("imlab.measure.sweep").keys,
  require("imlab.values.frame").set_keys,
  require("imlab.plot.signals").keys,
  require("imlab.plot.curves").xy_keys,
  require("imlab.values.channel").keys,
  require("imlab.files.curves").keys,
  { "index", "size", "samples", "metric", "base", "delay", "power", "sample_rate", "carrier" },
} do
  table.move(keys, 1, #keys, #KEYS + 1, KEYS)
end

--- Arguments that work, so that changing one reaches the checks behind the first.
local function sound_calls(o)
  return {
    ["im.sweep"] = {
      { link, snr = 0, frames = 2, seed = 1, threads = 1, engine = "fast", plot = false },
    },
    ["im.rate"] = { link, 0, { frames = 2 } },
    ["im.theory"] = { link, "mmse-semi", { 0 }, { samples = 10 } },
    ["im.compare"] = { link, link, { snr = 0, frames = 1 } },
    ["im.gain"] = { o.curve, o.curve, 0.05 },
    ["im.curve"] = { { snr = { 0, 5 }, ber = { 0.1, 0.01 }, label = "mine" } },
    ["im.load"] = { t.write("options.csv", "a,b,c\n0,0.1,x\n"), { snr = 1, ber = "b", by = 3 } },
    ["im.codebook"] = { { { 1, 0 }, { 0, 1 } }, { bits = 1, index_bits = 1, joint = false } },
    ["im.range"] = { 0, 4, 1 },
    ["im.solve"] = { o.matrix, o.matrix },
    ["im.save"] = { "f.mat", { a = 1 } },
    ["im.lut.design"] = { { n = 4, k = 1, size = 4 } },
    ["im.lut.lexicographic"] = { 4, 2, 4 },
    ["im.lut.load"] = { t.write("lut.txt", "0 1\n2 3"), { n = 4, base = 0 } },
    ["im.channel"] = { { powers = { 1, 1 }, delays = { 0, 1 } } },
    ["im.dataset"] = { "data.npz", link, { snr = 0, frames = 1 } },
    ["im.detector"] = { "mine", tostring },
    ["im.plot"] = { { x = { 1 }, y = { 1 }, style = "line", logy = true } },
    ["im.link"] = { { nfft = 16, tx = 2, lut = "auto" } },
    ["link:detect"] = { link, { y = o.y, h = o.h, n0 = 1, soft = true, engine = "fast" } },
    ["link:frame"] = { link, { snr = 0, seed = 1, index = 1 } },
    ["link:transmit"] = { trained, "f.cs16", { frames = 1, oversample = 2, carrier = 0, seed = 1 } },
    ["im.receive"] = { "sent.cs16", trained, { frames = 2, seed = 1, carrier = 0, engine = "fast" } },
    ["frame:set"] = { o.frame, { noise = 0, snr = 1 } },
    ["frame:plot"] = { o.frame, "llr", { antenna = 1, subblock = 1, value = "gain" } },
  }
end

local function functions_under_test()
  local found, o = {}, objects()
  local function collect(prefix, source)
    for _, name in ipairs(check.sorted_keys(source)) do
      local member = source[name]
      if
        type(member) == "function"
        or type(member) == "table" and (getmetatable(member) or {}).__call
      then
        found[prefix .. name] = member
      end
      if type(member) == "table" and name ~= "current" then
        collect(prefix .. name .. ".", member)
      end
    end
  end
  collect("", require("imlab.workbench.workspace").words)
  for _, name in ipairs { "link", "frame", "lut", "result", "curve", "point", "matrix", "recording" } do
    rawset(_G, "object", o[name])
    for _, method in ipairs(require("imlab.workbench.complete")("object:", "")) do
      found[name .. ":" .. method] = o[name][method]
    end
  end
  for name, operator in pairs {
    index = "return a[b]",
    assign = "a[b] = c",
    add = "return a + b",
    multiply = "return a * b",
    power = "return a ^ b",
    divide = "return a / b",
    length = "return #a",
    equal = "return a == b",
  } do
    found["matrix:" .. name] = load(
      "local a, b, c = ... if type(a) == 'userdata' and a ~= io.stdin then " .. operator .. " end"
    )
  end
  for _, name in ipairs { "link", "frame", "lut", "constellation", "codebook" } do
    found[name .. ":index"] = function(_, b) return o[name][b] end
    found[name .. ":assign"] = function(_, b, c) o[name][b] = c end
  end
  return found
end

local function wild_arguments(name, o, pool)
  local arguments = check.copy(sound_calls(o)[name] or { o[name:match("^(%a+):")] })
  local position = math.random(math.min(#arguments + 1, 4))
  if check.is_plain(arguments[position]) and math.random() < 0.8 then
    arguments[position] = check.copy(arguments[position])
    local keys = check.sorted_keys(arguments[position])
    arguments[position][t.pick(keys[1] and math.random() < 0.6 and keys or KEYS)] = t.pick(pool)
  else
    arguments[position] = math.random() < 0.3 and { [t.pick(KEYS)] = t.pick(pool) } or t.pick(pool)
    arguments[position + 1] = math.random() < 0.3 and t.pick(pool) or arguments[position + 1]
  end
  return arguments
end

--- A legal dataset may fill the disk.
local function keep_small(options)
  local frames = check.is_plain(options) and options.frames
  if type(frames) == "number" and frames > 100 and frames < 1e12 then options.frames = 100 end
end

t.test("every function survives wrong types, shapes and extremes", function()
  math.randomseed(SEED)
  local functions, loud_print, calls = functions_under_test(), print, 0
  settings.watch = function(job) require("imlab.measure.sweep").poll(job, 0.002) end -- a legal sweep may be endless
  rawset(_G, "print", tostring)
  local ok, problem = pcall(function()
    for _, name in ipairs(check.sorted_keys(functions)) do
      local o, pool = objects(), plain_values()
      for _, key in ipairs(check.sorted_keys(o)) do
        pool[#pool + 1] = o[key]
      end
      for _ = 1, ROUNDS do
        set(link)
        local arguments = wild_arguments(name, o, pool)
        local options = check.is_plain(arguments[1]) and arguments[1] or {}
        if name == "plot.papr" then options.frames = options.frames or 1 end
        if name == "im.dataset" or name == "link:transmit" then keep_small(arguments[3]) end
        calls = calls + 1
        assert_handled(
          function() return name .. require("imlab.util.serialize").pretty(arguments) end,
          pcall(function() return tostring((functions[name](table.unpack(arguments, 1, 5)))) end)
        )
      end
    end
  end)
  rawset(_G, "print", loud_print)
  settings.watch = nil
  assert(ok, problem)
  assert(calls > 100 * ROUNDS, calls)
end)

local SPLICES = {
  "\0",
  "\n",
  "\r",
  ",",
  ";",
  '"',
  "-",
  "e999",
  "9999999999999999999",
  "(",
  "[",
  "{",
  "null",
  "\255\254",
  " ",
  "0",
  ".",
}

local function damaged(content)
  for _ = 1, math.random(3) do
    local at = math.random(#content + 1)
    local insert = math.random() < 0.5 and t.pick(SPLICES)
      or math.random() < 0.5 and string.char(math.random(0, 255))
      or ""
    content = content:sub(1, at - 1)
      .. insert
      .. content:sub(at + t.pick { 0, #insert, #insert, 1, 5, 40, 10000 })
  end
  return content
end

result:save("seed.json")
result:save("seed.csv")
t.write("split.csv", t.read(t.source .. "/tests/data/splitting-v4.csv"))
t.gaussian(2, 3):save("seed.npy")
im.save("seed.mat", { a = t.gaussian(2, 3), note = "text" })
t.succeeds("/usr/bin/python3 " .. t.write(
  "seeds.py",
  [[import numpy, scipy.io
curve = dict(snr=[0, 5], ber=[0.1, 0.01], name="ML")
numpy.savez("seed.npz", **curve)
scipy.io.savemat("nested.mat", dict(runs=[curve, curve]))]]
))
t.write(
  "long.log",
  "# A | B || C\n# Es/N0 | Eb/N0 || tx | FER\n# (dB) | (dB) || |\n0 | 3 || 2 | 0.5\n0 | 3 || 4 | 0.1\n"
)
t.write("curve.csv", "Title\nSNR (dB);BER a;BER b\n0;0,1;0,2\n5;1E-02;\n")
t.write("lut.txt", "bits a b\n00 0 2\n01 1 3\n10 0 3\n11 1 2\n")
t.write("channel.csv", "delay (ns),power (dB)\n0,0\n30,-1.5\n")

for path, loader in pairs {
  ["seed.json"] = im.load,
  ["seed.csv"] = im.load,
  ["split.csv"] = im.load,
  ["seed.npy"] = im.load,
  ["seed.mat"] = im.load,
  ["seed.npz"] = function(path) return im.load(path, {}) end,
  ["nested.mat"] = function(path) return im.load(path, {}) end,
  ["curve.csv"] = im.load,
  ["long.log"] = im.load,
  ["lut.txt"] = im.lut.load,
  ["channel.csv"] = im.channel.load,
} do
  t.test("damaged copies of " .. path .. " load or are refused", function()
    math.randomseed(SEED)
    local original, refused, rounds = t.read(path), 0, path:find("%.mat$") and ROUNDS or 10 * ROUNDS
    for _ = 1, rounds do
      local content = damaged(original)
      local ok, problem = pcall(
        function() return tostring(loader(t.write("damaged-" .. path, content))) end
      )
      assert_handled(function() return ("%q"):format(content) end, ok, problem)
      refused = refused + (ok and 0 or 1)
    end
    assert(refused > 0 and refused < rounds)
  end)
end
