-- A detector that has changed must never pass for the one before.
local t = require "support"

local link = im.link { nfft = 16 }

--- Builds a detector that answers every bit with `bit`.
local function compile(path, bit, flags)
  t.write(
    "constant.c",
    ([[#include <imlab/detector.h>
    int helper(void);
    bool imlab_detect(const imlab_subblock *in, imlab_decision *out, imlab_error *error) {
        for (int i = 0; i < in->tx * (in->p1 + in->p2); i++) out->bits[i] = %s;
        return true;
    }]]):format(bit)
  )
  t.succeeds(
    ("cc -shared -fPIC -I%s/include constant.c -o %s %s"):format(
      t.quote(t.source),
      path,
      flags or ""
    )
  )
end

local function ones_from(detector)
  return link:with { detector = detector }:frame { snr = 0 }:run().decided_bits:sum()
end

t.test("a rebuilt shared object runs its new code, and older links keep theirs", function()
  for _, flags in ipairs { "", "-Wl,-z,nodelete" } do
    local before
    for round = 1, 4 do
      compile("built.so", round % 2, flags)
      t.write("mine.so", t.read("built.so")) -- in place, as cp does
      local detector = im.detector("mine", "mine.so")
      t.equal(ones_from(detector), round % 2 * 32)
      if before then t.equal(ones_from(before), (round - 1) % 2 * 32) end
      before = detector
      collectgarbage()
    end
  end
end)

t.test("a shared object still finds the libraries beside it", function()
  t.write("helper.c", "int helper(void) { return 1; }")
  t.succeeds("mkdir own && cc -shared -fPIC helper.c -o own/libhelper.so")
  compile("own/mine.so", "helper()", "-Lown -lhelper -Wl,-rpath,'$ORIGIN'")
  t.equal(ones_from(im.detector("mine", "own/mine.so")), 32)
  t.fails(function() im.detector("mine", t.write("text.so", "not code")) end, "text.so")
end)

t.test("a file is not resumed with a rebuilt shared object", function()
  local function sweep_with(bit)
    compile("saved.so", bit)
    return im.sweep {
      link:with { detector = im.detector("mine", "saved.so") },
      snr = 0,
      frames = 4,
      save = "c.json",
    }
  end
  t.equal(t.counts(sweep_with(0)), t.counts(sweep_with(0)))
  t.fails(function() sweep_with(1) end, "another version of detector")
end)

--- Each script defines `detect`, and then `change`, which makes it decide otherwise.
local CHANGES = {
  ["a captured table"] = [[local settings = {deep = {use = "zf"}}
    function detect(input) return link:with{detector = settings.deep.use}:detect(input) end
    function change() settings.deep.use = "ml" end]],
  ["a local, after im.detector"] = [[local scale = 1
    function detect(input) input.n0 = scale * input.n0 return link:detect(input) end
    function change() scale = 1 + 2 ^ -52 end]],
  ["a global that a nested function reads"] = [[use = "zf"
    function detect(input) return (function() return link:with{detector = use}:detect(input) end)() end
    function change() use = "ml" end]],
  ["a global read through _G"] = [[use = "zf"
    function detect(input) return link:with{detector = _G.use}:detect(input) end
    function change() use = "ml" end]],
  ["an array"] = [[local weights = im.array{1, 1}
    function detect(input) input.y = input.y * weights[2] return link:detect(input) end
    function change() weights[2] = -1 end]],
  ["a link"] = [[local inner = link
    function detect(input) return inner:detect(input) end
    function change() inner = link:with{lut = "combinatorial"} end]],
  ["a function of the library"] = [[local pick = math.min
    function detect(input) input.n0 = pick(input.n0, 1) return link:detect(input) end
    function change() pick = math.max end]],
  ["a method behind a metatable"] = [[local Class = {}
    Class.__index = Class
    function Class:run(input) return link:detect(input) end
    local object = setmetatable({}, Class)
    function detect(input) return object:run(input) end
    function change() function Class:run() return {bits = {"0000", "0000"}} end end]],
  ["a table with links for keys"] = [[local scale = {[link] = 1, [link:with{k = 3}] = 2}
    function detect(input) input.n0 = scale[link] * input.n0 return link:detect(input) end
    function change() scale[link] = 3 end]],
  ["another detector, used by its name"] = [[im.detector("inner", function() return {bits = {"0000", "0000"}} end)
    function detect(input) return link:with{detector = "inner"}:detect(input) end
    function change() im.detector("inner", function() return {bits = {"1111", "0000"}} end) end]],
}

local SWEEP = [[link = im.link{nfft = 16}
  %s
  local calls, log = 0, {}
  local mine = link:with{detector = im.detector("mine", function(y, h, n0)
    calls = calls + 1
    log[calls] = n0
    return detect{y = y, h = h, n0 = n0}
  end)}
  local function go(frames) return im.sweep{mine, snr = 0, frames = frames, save = "lua.json"} end
]]

for name, definitions in pairs(CHANGES) do
  t.test(
    "resuming sees a change to " .. name .. ", but none in the detector's own counter",
    function()
      local function run(rest) return t.run(SWEEP:format(definitions) .. rest, "--quiet") end
      os.remove("lua.json")
      t.equal({ run "go(2) print(go(3)[1][1].frames)" }, { "3\n", "", 0 })
      t.equal({ run "unrelated, y = 1, 2 print(go(4)[1][1].frames)" }, { "4\n", "", 0 })
      t.contains(select(2, run "change() go(5)"), "another version of detector")
      t.contains(select(2, run "go(5) change() go(6)"), "another version of detector")
      t.equal(im.load("lua.json")[1][1].frames, 5)
    end
  )
end

t.test("a result keeps the fingerprint that its detector had in the sweep", function()
  local answer = { bits = { "0000", "0000" } }
  local mine = link:with { detector = im.detector("late", function() return answer end) }
  local result = im.sweep { mine, snr = 0, frames = 2 }
  answer.bits[1] = "1111"
  result:save("late.json")
  im.load("late.json"):save("late.csv")
  t.fails(
    function() im.sweep { mine, snr = 0, frames = 4, save = "late.csv" } end,
    "another version"
  )
  answer.bits[1] = "0000"
  t.equal(im.sweep { mine, snr = 0, frames = 4, save = "late.csv" }[1][1].frames, 4)
end)

t.test("curve.fingerprint is its detector's, as the file holds it", function()
  local fixed = im.detector("fixed", function() return { bits = { "0000", "0000" } } end)
  local result = im.sweep { link:with { detector = fixed }, link, snr = 0, frames = 1 }
  result:save("fixed.json")
  t.equal(result[1].fingerprint, assert(t.read("fixed.json"):match('"fingerprint": "(%x+)"')))
  t.equal(result[2].fingerprint, nil)
  t.equal(im.load(t.source .. "/tests/data/detector-v1.json")[1].fingerprint, "0d56e3401150c6cb")
end)

t.test("a version 1 file goes on with its Lua detector, and says what it cannot check", function()
  t.write("v1.json", t.read(t.source .. "/tests/data/detector-v1.json"))
  local output, errors = t.run(
    [[local _, _ -- version 1 also hashed how many locals come before a captured one
    local settings = {bits = {"0000", "1111"}}
    local fixed = im.link{nfft = 16, detector = im.detector("fixed", function() return settings end)}
    print(im.sweep{fixed, im.link{nfft = 16}, snr = 0, frames = 8, save = "v1.json"}[1][1].frames)]],
    "--quiet"
  )
  t.equal(output, "8\n")
  t.contains(errors, "version 1", '"fixed"')
end)

--- Zero forcing that turns y by an angle from a file, which no fingerprint covers.
local function turning_link(name, more)
  local zf = link:with { detector = "zf" }
  return link:with {
    detector = im.detector(name, function(y, h, n0)
      local file <close> = io.open("angle.txt")
      local angle = file:read("n") + (more and more(n0) or 0)
      return zf:detect { y = y * im.complex(math.cos(angle), math.sin(angle)), h = h, n0 = n0 }
    end),
  }
end

local function resume(own, path, snr, frames, method)
  return im.sweep {
    own,
    snr = snr,
    frames = frames,
    seconds = method and 0.05,
    method = method,
    save = path,
  }
end

t.test("weights that no fingerprint covers are caught by the first frames", function()
  local own = turning_link("turning")
  for _, case in ipairs { { "a.json", 5, 3 }, { "b.csv", 60, 0.1 }, { "c.mat", { 50, 60 }, 0.1 } } do
    local path, snr, angle = table.unpack(case)
    t.write("angle.txt", "0")
    resume(own, path, snr, 40)
    t.write("angle.txt", tostring(angle))
    local before = t.read(path)
    t.fails(function() resume(own, path, snr, 80) end, "another version of detector", "wrong bits")
    t.equal(t.read(path), before)
    t.write("angle.txt", "0")
    local resumed
    t.lacks(t.warnings(function() resumed = resume(own, path, snr, 80) end), "warning")
    t.equal(t.counts(resumed), t.counts(resume(link:with { detector = "zf" }, nil, snr, 80)))
  end
end)

t.test("so are a change at one SNR alone, one under splitting, and one in a stage", function()
  local own = turning_link("picky", function(n0) return n0 < 0.01 and t.read("late") + 0 or 0 end)
  local staged = link:with {
    rx_stage = im.stage("offset", function(samples) return samples + t.read("late") * 1 end),
  }
  t.write("angle.txt", "0")
  t.write("late", "0")
  resume(own, "picky.json", { 0, 30 }, 40)
  resume(own, "split.json", 30, nil, "splitting")
  resume(staged, "staged.json", 30, 40)
  t.write("late", "-3")
  t.fails(function() resume(own, "picky.json", { 0, 30 }, 80) end, "at 30 dB it had")
  t.fails(function() resume(own, "split.json", 30, nil, "splitting") end, "at 30 dB it had")
  t.fails(function() resume(staged, "staged.json", 30, 80) end, "another version of rx_stage")
end)

t.test(
  "code that is not repeatable goes on with a warning, unless it has clearly changed",
  function()
    local own = turning_link("shaky", function() return math.random() - 0.5 end)
    t.write("angle.txt", "0")
    resume(own, "shaky.json", 0, 40)
    t.contains(t.warnings(function() resume(own, "shaky.json", 0, 50) end), "is not repeatable")
    t.write("angle.txt", "3")
    t.fails(function() resume(own, "shaky.json", 0, 60) end, "another version of detector")
    t.equal(im.load("shaky.json")[1][1].frames, 50)
  end
)

t.test("a file without replays is checked against its totals and failing frames", function()
  local own = turning_link("plain")
  for _, frames in ipairs { 20, 400 } do
    t.write("angle.txt", "0")
    resume(own, nil, 15, frames):save("plain.json")
    t.write("angle.txt", "1")
    t.fails(function() resume(own, "plain.json", 15, 500) end, "another version of detector")
    t.write("angle.txt", "0")
    t.contains(t.warnings(function() resume(own, "plain.json", 15, 500) end), "only a large change")
    t.lacks(t.warnings(function() resume(own, "plain.json", 15, 510) end), "warning")
  end
end)

t.test("files of format version 6 go on with their detector, and keep its replays", function()
  local zeros = im.detector("zeros", function() return { bits = { "0000", "0000" } } end)
  local own = link:with { detector = zeros }
  for _, extension in ipairs { "json", "csv", "mat" } do
    local path =
      t.write("v6." .. extension, t.read(t.source .. "/tests/data/result-v6." .. extension))
    local ones = t.record(link, "bits", 12).re:sum() -- which it gets wrong
    t.equal(im.load(path)[1].replays[2].errors, ones)
    t.lacks(t.warnings(function() resume(own, path, { 0, 10 }, 20) end), "warning")
    t.equal(im.load(path)[1].replays[2].frames, 12)
  end
end)
