-- recording.lua LINK FRAMES EXTENSION: receives a loop of so many frames, with a carrier and a clock
-- that are off. Prints samples a second, the BER, and peak memory in MB.
local now = require("imlab.native").now

local link, frames = im.link(assert(load("return " .. arg[1]))()), math.tointeger(arg[2])
local name, is_sound = os.tmpname(), arg[3] == "wav"
local path, rate = name .. "." .. arg[3], is_sound and 48000 or link.nfft * link.spacing
link:transmit(path, { frames = frames })
local file = assert(io.open(path))
local samples = file:seek("end") / (is_sound and 2 or 8)
file:close()
local start = now()
local recording = im.receive(path, link, { sample_rate = rate * (1 + 1e-4) })
local seconds = now() - start
os.remove(path)
os.remove(name)
assert(recording.found == frames and recording.errors == 0)
print(samples / seconds, 0, io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") / 1024)
