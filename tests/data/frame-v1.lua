-- imlab frame, version 1. Restore it with dofile, or with imlab -i.
local im = require "imlab"
local link = im.link{
  mod = "qpsk", nfft = 4, taps = 2,
}
local frame = link:frame{index = 3, seed = 1, snr = 5}
frame:set{noise = {{0, 0, 0, 0}, {0, 0, 0, 0}}}
frame:run("fft")
if current then set(frame) end
return frame
