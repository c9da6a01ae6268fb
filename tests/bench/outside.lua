-- outside.lua numpy LINK: the share of a sweep's time that is spent outside the NumPy example.
-- outside.lua dataset LINK FRAMES: frames and bytes a second into a .npz, and peak memory in MB.
local now = require("imlab.native").now

local link, scratch = im.link(assert(load("return " .. arg[2]))()), os.tmpname()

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
  local function spent() return link:frame({ snr = 10 }):inspect(1).spent end
  local before = spent()
  local start = now()
  im.sweep { link, snr = 10, frames = 1000 }
  local seconds = now() - start
  print(1 - (spent() - before) / seconds)
  os.remove(scratch .. ".py")
end

local function dataset()
  local frames, start = tonumber(arg[3]), now()
  im.dataset(scratch .. ".npz", link, { snr = 10, frames = frames })
  local seconds, bytes = now() - start, io.open(scratch .. ".npz"):seek("end")
  print(
    frames / seconds,
    bytes / seconds,
    io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") / 1024
  )
  os.remove(scratch .. ".npz")
end

os.remove(scratch)
assert(({ numpy = numpy, dataset = dataset })[arg[1]])()
