-- Files that are cut, damaged or very large.
local t = require "support"

local saved = { a = t.gaussian(2, 3), b = t.gaussian(2).re, note = "text" }
im.save("ours.mat", saved)
t.succeeds("octave-cli --no-history --norc " .. t.write(
  "convert.m",
  [[load ours.mat
  save -v4 level4.mat a b; save -v6 plain.mat a b note; save -v7 packed.mat a b note]]
))

--- Whether a file loads. If it does, whatever it holds must be right.
local function loads_right(content, context)
  local loaded, variables = pcall(im.load, t.write("changed.mat", content))
  for name, variable in pairs(loaded and variables or {}) do
    t.equal(variable, saved[name], context)
  end
  return loaded, variables
end

t.test("a .mat file that is cut anywhere gives no wrong number", function()
  for path, whole_variables in pairs {
    ["ours.mat"] = 0,
    ["level4.mat"] = 1,
    ["plain.mat"] = 2,
    ["packed.mat"] = 2,
  } do
    local content, loaded = t.read(path), 0
    assert(loads_right(content, path))
    for size = path == "level4.mat" and 0 or 120, #content - 1 do
      loaded = loaded + (loads_right(content:sub(1, size), path .. " at " .. size) and 1 or 0)
    end
    t.equal(loaded, whole_variables, path) -- other programs' files can be cut between two unseen
  end
  t.contains(select(2, loads_right(t.read("ours.mat"):sub(1, -9))), "cut short")
end)

t.test("one wrong bit in our .mat file, or in a compressed one, gives no wrong number", function()
  for _, path in ipairs { "ours.mat", "packed.mat" } do
    local content = t.read(path)
    for at = 129, #content do
      local changed = string.char(content:byte(at) ~ 1 << math.random(0, 7))
      loads_right(content:sub(1, at - 1) .. changed .. content:sub(at + 1), path .. " at " .. at)
    end
  end
end)

t.test("a .mat file whose sizes do not fit its data is refused", function()
  local content = t.read("plain.mat")
  for _, rows in ipairs { 1, 3 } do
    local changed, count = content:gsub(string.pack("i4i4", 2, 3), string.pack("i4i4", rows, 3))
    t.equal(count, 1)
    t.fails(function() im.load(t.write("changed.mat", changed)) end, "damaged, in variable 1")
  end
end)

t.test("whatever is saved loads, past the limits of a typed table too", function()
  local sweep = { snr = 0, frames = 1 }
  for i = 1, 32 do
    sweep[i] = im.link { n = 32, k = 29, rx = i }
  end
  im.sweep(sweep):save("tables.json")
  assert(#t.read("tables.json") > 32 << 20)
  t.equal(#im.load("tables.json"), #sweep)

  local result = im.load(t.write("seed.csv", "snr,ber\n0,0.1\n"))
  result[1].label = ("x"):rep(4000)
  for i = 2, 4300 do
    result[i] = result[1]
  end
  for _, path in ipairs { "many.csv", "many.mat" } do
    result:save(path)
    assert(#t.read(path) > 32 << 20)
    t.equal(im.load(path)[4300][1].ber, 0.1)
  end
end)

t.test("a table past the limits is refused before it is split", function()
  for content, limit in pairs {
    [("1 0.5\n"):rep(1500000)] = "100000 rows",
    [("1 "):rep(5000000)] = "4194304 cells",
  } do
    t.write("huge.txt", content)
    collectgarbage("stop")
    local before = collectgarbage("count")
    local loaded, problem = pcall(im.load, "huge.txt")
    local mebibytes = (collectgarbage("count") - before) / 1024
    collectgarbage("restart")
    t.contains(not loaded and problem, limit)
    assert(mebibytes < 60, mebibytes)
  end
end)
