-- measure.lua LINK N0F FRAMES [POINTS]: one sweep, from that N0F up in steps of 1 dB. Prints frames
-- a second, the first point's BER, and peak memory in MB.
local now = require("imlab.native").now

local link = im.link(assert(load("return " .. arg[1]))())
local snr = { 10 * math.log(link:n0(0) / tonumber(arg[2]), 10) }
for point = 2, tonumber(arg[4] or 1) do
  snr[point] = snr[point - 1] + 1
end
im.sweep { link, snr = snr, frames = 8 } -- the first call loads code
local start = now()
local point = im.sweep { link, snr = snr, frames = tonumber(arg[3]) }[1][1]
local seconds = now() - start
print(
  #snr * point.frames / seconds,
  point.ber,
  io.open("/proc/self/status"):read("a"):match("VmHWM:%s*(%d+)") / 1024
)
