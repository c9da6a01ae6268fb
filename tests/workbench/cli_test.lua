local t = require "support"

local function imlab(arguments) return t.shell(t.program .. " " .. arguments) end

t.test("scripts, chunks, standard input and arg work as in lua", function()
  t.write("s.lua", "#!/usr/bin/env imlab\nprint(x, arg[0], arg[-1], #arg, ...)")
  t.equal(imlab("-e x=5 s.lua a --b"), "5\ts.lua\tx=5\t2\ta\t--b\n")
  t.equal(imlab("- a <s.lua"), "nil\t-\t" .. t.build .. "/imlab\t1\ta\n")
  t.equal(t.shell("echo 'print(1 + 1)' | " .. t.program), "2\n")
  t.equal(t.shell("printf 'x + 1\\n' | " .. t.program .. " -i -e x=2"), "3\n")
end)

t.test("a script's error gives its line and status 1", function()
  t.equal(
    { t.run("print(1)\nim.link{tx=0}") },
    { "1\n", "imlab: script.lua:2: tx = 0 is not allowed; use a whole number from 1 to 16\n", 1 }
  )
  t.equal(select(3, imlab("missing.lua")), 1)
  t.equal(select(3, imlab("--version >/dev/full")), 1)
end)

t.test("a wrong call gives status 2", function()
  for arguments, words in pairs {
    ["--thread 2"] = 'did you mean "--threads"',
    ["--threads 1e6"] = "1 to 256",
    ["-e"] = "needs a value",
    ["--isa mmx"] = "baseline",
    ["--plot yes"] = "window",
    ["--example fig7"] = "did you mean",
    ["--tui"] = "needs a terminal",
  } do
    local output, errors, status = imlab(arguments)
    t.equal({ output, status }, { "", 2 }, arguments)
    t.contains(errors, words)
  end
end)

t.test("help, version and the list of examples", function()
  t.contains(imlab("--help"), "Usage: imlab", "--example NAME")
  t.contains(imlab("--version"), "imlab " .. im.version .. "\nMPI: ", table.concat(t.isas, ", "))
  t.contains(imlab("--examples"), "first-sweep", "fig6", "lab5", "Figure 3")
end)

for name, loop in pairs {
  ["a plain loop"] = "while true do end",
  ["a loop that catches errors"] = "while true do pcall(function() while true do end end) end",
  ["a coroutine"] = "coroutine.wrap(function() while true do end end)()",
  ["a detector"] = "im.sweep{im.link{detector=im.detector('d', function() while true do end end)}, snr=0}",
  ["a long search"] = "im.link{tx=3, k=3, n=4, mod='bpsk', nfft=65536, detector='ml-brute'}:frame{snr=0}:run()",
  ["a run of sweeps"] = "while true do im.sweep{im.link{}, snr=0, frames=1e12} end",
} do
  t.test("Ctrl-C ends " .. name .. " with status 130", function()
    os.remove("started")
    t.write("loop.lua", "io.open('started', 'w'):close() " .. loop)
    local pid, wait = t.background(t.program .. " --quiet loop.lua 2>/dev/null")
    t.eventually(function() return t.exists("started") end)
    os.execute("sleep 0.2; kill -INT " .. pid)
    t.equal(wait(), 130)
  end)
end

t.test("past a limit the refusal is clear, also under a 2 GB cap", function()
  t.succeeds("truncate -s 3G huge.npy huge.csv")
  t.write(
    "vast.npy",
    "\147NUMPY\1\0\80\0"
      .. ("%-80s"):format("{'descr': '<f8', 'fortran_order': False, 'shape': (99999999999,)}")
  )
  t.write(
    "limits.lua",
    [[
    for _, attempt in ipairs{
      function() im.lut.combinatorial(44, 22) end,
      function() im.lut.design{n=44, k=22, size=2^40} end,
      function() im.sweep{im.link{}, snr=im.range(0, 1, 1e-6)} end,
      function() im.sweep{im.link{}, snr=im.range(0, 1, 1e-4)} end,
      function() im.sweep{im.link{}, snr=0, threads=1e6} end,
      function() im.sweep{im.link{}, snr={0, 1/0}} end,
      function() im.zeros(1e5, 1e5) end,
      function() im.load("huge.npy") end,
      function() im.load("huge.csv") end,
      function() im.load("vast.npy") end,
      function() im.link{tx=16, rx=64, nfft=65536}:frame{snr=0} end,
    } do print(select(2, pcall(attempt))) end
    print(im.sweep{im.link{tx=16, rx=64, nfft=65536, taps=2}, snr=0, frames=1}[1][1].bits)]]
  )
  local output =
    t.succeeds((t.sanitized and "" or "ulimit -v 2000000; ") .. t.program .. " --quiet limits.lua")
  t.contains(
    output,
    "2^40 rows",
    "1 to 4096",
    "1e+06 values",
    "10001 values; the limit is 1000",
    "threads = 1000000",
    "snr[2] = inf",
    "1e+10 elements",
    "huge.npy: it has 3072 MiB",
    "huge.csv: it has 3072 MiB",
    "1e+11 elements",
    "time-domain chain",
    "\n1048576\n"
  )
end)
