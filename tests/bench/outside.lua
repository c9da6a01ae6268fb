-- outside.lua numpy LINK: the share of a sweep's time that is spent outside the NumPy example.
-- outside.lua dataset LINK FRAMES: frames and bytes a second into a .npz, and peak memory in MB.
-- outside.lua table COLUMNS, outside.lua marks RECORDS: the seconds that reading so many takes.
-- outside.lua links COUNT: the seconds of a short sweep of so many, and its peak memory in MB.
local now = require("imlab.native").now

local link, scratch =
  not tonumber(arg[2]) and im.link(assert(load("return " .. arg[2]))()), os.tmpname()

local TIMED = [[
import sys, time
sys.path.append(%q)
import mmse_llr
spent = 0
def detect(*batch):
    global spent
    start = time.perf_counter()
    answer = mmse_llr.detect(*batch)
    spent += time.perf_counter() - start
    return {**answer, "spent": spent}
]]

local function numpy()
  io.open(scratch .. ".py", "w")
    :write(TIMED:format(arg[0]:match("^(.*)/") .. "/../../examples/detectors"))
    :close()
  link = link:with { detector = im.detector("timed", scratch .. ".py") }
  local start = now() -- at once, so that the sweep takes this load of the file
  im.sweep { link, snr = 10, frames = 1000 }
  local seconds = now() - start
  print(1 - link:frame({ snr = 10 }):inspect(1).spent / seconds)
  os.remove(scratch .. ".py")
end

local function peak_megabytes()
  return io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") / 1024
end

local function dataset()
  local frames, start = tonumber(arg[3]), now()
  im.dataset(scratch .. ".npz", link, { snr = 10, frames = frames })
  local seconds, bytes = now() - start, io.open(scratch .. ".npz"):seek("end")
  print(frames / seconds, bytes / seconds, peak_megabytes())
  os.remove(scratch .. ".npz")
end

local function many_links()
  local start, vary = now(), { rician_k = im.range(1, tonumber(arg[2])) }
  im.sweep { im.link { tx = 4, rx = 4, k = 3, mod = "qpsk" }, snr = 10, frames = 16, vary = vary }
  print(now() - start, 0, peak_megabytes())
end

local function wide_table()
  local names = { "snr" }
  for i = 1, tonumber(arg[2]) do
    names[i + 1] = "BER " .. i
  end
  local row = (",0.01"):rep(#names - 1)
  io.open(scratch .. ".csv", "w"):write(table.concat(names, ","), "\n0", row, "\n5", row):close()
  local start = now()
  im.load(scratch .. ".csv")
  print(now() - start)
  os.remove(scratch .. ".csv")
end

local function marks()
  local record, native = require "imlab.lab.record", require "imlab.native"
  native.make_folder(scratch)
  for i = 1, tonumber(arg[2]) do
    local json = native.encode_json(record.new("lab", "Lab", "Student " .. i))
    io.open(("%s/%d.json"):format(scratch, i), "w"):write(json):close()
  end
  local start, say = now(), print
  _G.print = function() end
  require("imlab.lab.marks").write(scratch)
  say(now() - start)
  for name in pairs(native.list(scratch)) do
    os.remove(scratch .. "/" .. name)
  end
  os.remove(scratch)
end

os.remove(scratch)
local JOBS =
  { numpy = numpy, dataset = dataset, links = many_links, table = wide_table, marks = marks }
assert(JOBS[arg[1]])()
