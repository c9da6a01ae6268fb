-- With real ranks.
local t = require "support"

local function mpirun(ranks, source)
  return t.shell(
    ("%s -n %d %s --quiet %s"):format(t.mpirun, ranks, t.program, t.write("job.lua", source))
  )
end

local SCRIPT = ([[
  package.path = %q
  local link = im.link{nfft=128}
  im.detector("relay", function(y, h, n0) return link:detect{y=y, h=h, n0=n0} end)
  local first = im.sweep{link, link:with{detector="ml"}, snr=im.range(0, 30, 5), min_ber=1e-4,
    save="run" .. im.ranks .. ".json"}
  local second = im.sweep{link:with{detector="relay"}, link,
    snr=im.load("run" .. im.ranks .. ".json")[1][2].snr, frames=40}
  print(im.sweep{im.link{scheme=im.link{scheme="qsm"}.codebook}, esn0=10, frames=300}[1][1].ser_high)
  print(require("support").counts(im.sweep{im.link{tx=1}, snr={5, 30}, method="splitting", precision=0.2}))
  if im.rank == 0 then second:save("second.csv") end
  print(require("support").counts(first), require("support").counts(second))
  for _, within in ipairs{1, 0.3} do
    local found = im.required_snr{link, ber=1e-3, within=within, vary={k={2, 3}},
      save="run" .. im.ranks .. "-found.json", quiet=true}
    print(("%%a"):format(found[1][1].snr_low), found[2][1].frames)
  end
  im.rate(link, 5, {frames=2000, save="rate" .. im.ranks .. ".json"})
  local rates = im.rate(link, {0, 5}, {frames=2000, save="rate" .. im.ranks .. ".json"})
  assert(rates[2].rate > rates[1].rate)
  print(("%%a %%a"):format(rates[1].rate, rates[2].rate))
]]):format(package.path)

t.test("ranks give the counts of one process, and only rank 0 prints", function()
  local alone = t.run(SCRIPT, "--quiet")
  t.contains(alone, "precision", " runs ")
  for _, ranks in ipairs { 2, 5 } do
    local output, errors, status = mpirun(ranks, SCRIPT)
    t.equal({ output, status }, { alone, 0 })
    t.lacks(errors, "imlab") -- MPI may have its own remarks about the machine
  end
end)

t.test("each rank runs a Python detector of its own, on data that rank 0 has written", function()
  local script = [[local link = im.link{nfft=64}
    im.dataset("data.npz", link, {snr=0, frames=3})
    local mine = link:with{detector=im.detector("mine", %q)}
    local result = im.sweep{mine, link, snr=5, frames=600}
    print(result[1][1].errors - result[2][1].errors, #im.load("data.npz").y)]]
  local output, _, status = mpirun(2, script:format(t.source .. "/examples/detectors/mmse_llr.py"))
  t.equal({ output, status }, { "0\t48\n", 0 })
end)

t.test("ranks that each run a stage in Python with options count as one process does", function()
  t.write(
    "hiss.py",
    "def stage(x, random, n0, link):\n    return x + link.options.level * random.normal(x.shape)\n"
  )
  local script = [[local hiss = im.stage("hiss", "hiss.py", {options={level=0.7}})
    print(im.sweep{im.link{nfft=16, taps=2, rx_stage=hiss}, snr=30, frames=600}[1][1].errors)
    local blind = im.estimator("blind", function(y) return im.zeros(#y, 16, 2, 2) + y[1][1][1] end)
    local piloted = im.link{nfft=16, taps=2, pilot_spacing=4}
    print(im.sweep{piloted, vary={estimator={"lmmse", blind}}, snr=9, frames=600}[2][1].mse)]]
  local alone = t.run(script, "--quiet")
  assert(tonumber(alone:match("%d+")) > 100)
  t.equal(mpirun(2, script), alone)
end)

t.test("the other ranks really do part of the work", function()
  mpirun(
    2,
    [[local calls = 0
    im.detector("count", function() calls = calls + 1 return {bits={"0000", "0000"}} end)
    im.sweep{im.link{detector="count"}, snr=0, frames=2000}
    io.open("calls" .. im.rank, "w"):write(calls):close()]]
  )
  local calls = { tonumber(t.read("calls0")), tonumber(t.read("calls1")) }
  assert(calls[1] > 0 and calls[2] > 0)
  t.equal(calls[1] + calls[2], 2000 * 128)
end)

for name, source in pairs {
  ["before a sweep"] = [[if im.rank == 1 then error("only here") end im.sweep{im.link{}, snr=0}]],
  ["inside a sweep"] = [[im.detector("d", function() assert(im.rank == 0, "only here")
    return {bits={"0000", "0000"}} end)
    pcall(im.sweep, {im.link{detector="d"}, snr=0, frames=1e9})]],
} do
  t.test("an error on one rank " .. name .. " ends the job with its message", function()
    local _, errors, status = mpirun(2, source)
    t.contains(errors, "rank 1", "only here")
    t.equal(status, 1)
  end)
end

t.test("ranks that part ways are stopped", function()
  for _, source in ipairs {
    "im.sweep{im.link{}, snr=im.rank}",
    "im.sweep{im.link{taps=1 + im.rank}, snr=0}",
    "im.sweep{im.link{channel=im.channel{powers={1, 1 + im.rank}}}, snr=0}",
    "im.sweep{im.link{lut={{1, 2}, {3 - im.rank, 4}}}, snr=0}",
    "if im.rank == 0 then im.sweep{im.link{}, snr=0} end",
  } do
    local _, errors, status = mpirun(2, source)
    t.contains(errors, "left rank 0's path")
    t.equal(status, 1)
  end
end)

local SWEEP =
  [[im.sweep{im.link{}, snr=0, frames=10, save="once.json"} print("swept by " .. im.ranks)]]

t.test("a launcher that cannot be joined is refused, with the remedy", function()
  for environment, remedy in pairs {
    ["PMI_RANK=0 PMI_SIZE=2"] = "that MPI's mpirun", -- MPICH's
    ["SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2"] = "srun --mpi=pmix",
  } do
    local command = ("%s %s --quiet %s"):format(environment, t.program, t.write("job.lua", SWEEP))
    local _, errors, status = t.shell(command)
    t.contains(errors, "2 copies", remedy, "IMLAB_MPI=off")
    t.equal({ status, t.exists("once.json") }, { 1, false })
    t.equal(t.succeeds("IMLAB_MPI=off " .. command), "swept by 1\n")
    os.remove("once.json")
  end
  local _, errors = t.shell(
    ("LUA_CPATH=%s %s -n 2 lua5.4 -l im=imlab job.lua"):format(
      t.quote(t.build .. "/lua/?.so"),
      t.mpirun
    )
  )
  t.contains(errors, "the Lua module has no MPI")
  assert(not t.exists("once.json"))
end)

t.test("--version, a child and a second imlab in one job step do not abort in MPI", function()
  t.write("job.lua", SWEEP)
  local function step(ranks, commands)
    return t.shell(
      ("IMLAB=%s %s -n %d sh %s"):format(t.program, t.mpirun, ranks, t.write("step.sh", commands))
    )
  end
  t.contains(
    step(2, '"$IMLAB" --version && "$IMLAB" --quiet job.lua'),
    "MPI: Open MPI",
    "swept by 2"
  )
  t.equal(step(1, '"$IMLAB" --quiet job.lua && "$IMLAB" --quiet job.lua'), ("swept by 1\n"):rep(2))
  t.equal(
    step(2, [["$IMLAB" -e 'if im.rank == 0 then os.execute([=["$IMLAB" --quiet job.lua]=]) end']]),
    "swept by 1\n"
  )
  local output, errors, status =
    step(2, '"$IMLAB" -e "" && "$IMLAB" -e "print(42)" && "$IMLAB" job.lua')
  t.contains(output, "42")
  t.contains(errors, "Give each imlab its own mpirun")
  t.equal(status, 1)
end)

t.test("a single rank gets all the cores, unless a binding was asked for", function()
  local script = t.write("cores.lua", [[os.execute("nproc")]])
  local launch = t.mpirun:gsub(" %-%-oversubscribe", " -n 1 ")
  t.equal(t.succeeds(launch .. t.program .. " " .. script), (t.succeeds("nproc")))
  t.equal(t.succeeds(launch .. "--bind-to hwthread " .. t.program .. " " .. script), "1\n")
end)

t.test("MPICC chooses MPICH, which counts alike and refuses Open MPI's launcher", function()
  local build = t.source .. "/build-mpich"
  if not t.exists(build .. "/build.ninja") then
    t.succeeds(("MPICC=mpicc.mpich meson setup %s %s"):format(t.quote(build), t.quote(t.source)))
  end
  t.succeeds(("meson setup --reconfigure %s %s"):format(t.quote(build), t.quote(t.source)))
  t.succeeds(("ninja -C %s imlab"):format(t.quote(build)))
  local program = t.quote(build .. "/imlab") .. " --quiet "
  t.contains(t.succeeds(program .. "--version"), "MPI: MPICH")
  local job = t.write("mpich.lua", (SCRIPT:gsub('"run"', '"mpich"')))
  t.equal(
    t.succeeds("timeout 100 mpirun.mpich -n 3 " .. program .. job),
    (t.succeeds(program .. job))
  )
  local _, errors, status = t.shell(t.mpirun .. " -n 2 " .. program .. job)
  t.contains(errors, "Use that MPI's mpirun")
  t.equal(status, 1)
end)

t.test("ranks go on from a file with a detector of one's own, and refuse a changed one", function()
  local script = [[local detector = im.detector("file", function()
      local file <close> = io.open("bits.txt")
      return {bits = {file:read("l"), "0000"}}
    end)
    print(im.sweep{im.link{nfft=16, detector=detector}, snr=0, frames=%d, save="ranks.json"}[1][1].frames)]]
  t.write("bits.txt", "0000")
  t.equal({ (mpirun(2, script:format(40))), (mpirun(2, script:format(60))) }, { "40\n", "60\n" })
  t.write("bits.txt", "1111")
  t.contains(select(2, mpirun(2, script:format(80))), "another version of detector")
end)
