-- imlab frame, version 2. Restore it with dofile, or with imlab -i.
local im = require "imlab"
local link = im.link{
  nfft = 64, doppler = 500, estimator = "ls", code = "conv-2/3",
}
local frame = link:frame{index = 3, seed = 1, snr = 30}
frame:run("decode")
if current then set(frame) end
return frame
