-- imlab frame, version 1. Restore it with dofile, or with imlab -i.
local im = require "imlab"
local link = im.link{
  mod = "16qam", nfft = 16, cp = 4, taps = 2, doppler = 1000,
}
local frame = link:frame{index = 2, seed = 1, snr = 40}
frame:run("demap")
if current then set(frame) end
return frame
