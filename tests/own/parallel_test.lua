-- parallel=true spreads users' code over processes, and changes no count.
local t = require "support"

local base = im.link { nfft = 32, cp = 4, taps = 3 }
local PARALLEL = { parallel = true }

local function own_pid() return tonumber(t.read("/proc/self/stat"):match("%d+")) end

local parent = own_pid()

--- Leaves a file for each process. The parent waits for another, so that it cannot do all alone.
local function sign_in(name)
  if own_pid() ~= parent then return t.write(name, "") end
  t.eventually(function() return t.exists(name) end)
end

local function like_built_in(y, h, n0) return base:detect { y = y, h = h, n0 = n0, soft = true } end

local function counts(link, threads)
  return t.counts(im.sweep { link, snr = { 0, 6 }, frames = 40, threads = threads })
end

local function children() return (t.shell("pgrep -c -x imlab -P " .. parent)) end

t.test("a Lua detector runs in other processes, with what it has captured", function()
  local name = "captured"
  local own = im.detector("mine", function(...)
    sign_in(name)
    return like_built_in(...)
  end, PARALLEL)
  t.equal(counts(base:with { detector = own }, 3), counts(base, 1))
  t.equal(children(), "0\n")
end)

t.test("a rate and a required SNR come out as on one core", function()
  local link = base:with { detector = im.detector("mine", like_built_in, PARALLEL), nfft = 8 }
  local function measure(threads)
    local needed = im.required_snr { link, ber = 0.05, within = 1, threads = threads }
    return { im.rate(link, 3, { frames = 200, threads = threads })[1].rate, needed[1][1].snr }
  end
  t.equal(measure(2), measure(1))
end)

t.test("each process has a Python of its own, and the prompt's survives", function()
  t.write(
    "wait.py",
    [[
import os, time
def stage(samples, random, n0, link):
    open(f"python-{os.getpid()}", "w").close()
    while link.options["processes"] > sum(name.startswith("python-") for name in os.listdir()):
        time.sleep(0.01)
    return samples + 0.3 * random.normal(*samples.shape)
]]
  )
  im.stage("wait", "wait.py", PARALLEL)
  local function link(processes)
    return base:with { rx_stage = { name = "wait", options = { processes = processes } } }
  end
  t.equal(counts(link(2), 2), counts(link(1), 1))
  assert(link(1):frame({ snr = 0 }):run().errors > 0)
end)

t.test("an error, an exit or a death in another process ends the sweep, and not the prompt", function()
  for name, case in pairs {
    raises = { function() error("no good") end, "no good" },
    exits = { function() os.exit(3) end, "cannot exit" },
    dies = { function() os.execute("kill -KILL " .. own_pid()) end, "has ended" },
  } do
    local own = im.detector(name, function(...)
      sign_in(name)
      if own_pid() ~= parent then case[1]() end
      return like_built_in(...)
    end, PARALLEL)
    t.fails(function() counts(base:with { detector = own }, 2) end, case[2])
    t.equal(children(), "0\n")
  end
end)

t.test("beside code that has not asked for it, all stays in one process", function()
  local calls = 0
  local function count(samples)
    calls = calls + 1
    return samples
  end
  counts(base:with { rx_stage = im.stage("counts", count), tx_stage = im.stage("same", count, PARALLEL) }, 2)
  t.equal(calls, 2 * 2 * 40)
  t.fails(function() im.stage("same", count, { parallel = 2 }) end, "parallel = 2")
end)

t.test("no process is left after Ctrl-C or a kill", function()
  local script = [[im.sweep{snr=0, threads=2, im.link{detector=im.detector("hangs", function()
    io.open("hangs-" .. io.open("/proc/self/stat"):read("n"), "w"):close()
    while true do end
  end, {parallel=true})}}]]
  for _, signal in ipairs { "INT", "KILL" } do
    t.succeeds("rm -f hangs-*")
    local pid, finish = t.background(("%s --plot none -e %s 2>&1"):format(t.program, t.quote(script)))
    t.eventually(function() return t.shell("ls hangs-* | wc -l") == "2\n" end)
    local fork = t.succeeds("pgrep -x imlab -P " .. pid):match("%d+")
    t.succeeds(("kill -%s %d"):format(signal, pid))
    finish()
    t.eventually(function() return not t.shell("ps -o state= -p " .. fork):find("[RS]") end)
  end
end)
