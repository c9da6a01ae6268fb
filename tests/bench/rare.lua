-- rare.lua LINK SNR METHOD: one point to a precision of 10 %. Prints its seconds and its BER.
local now = require("imlab.native").now

local link = im.link(assert(load("return " .. arg[1]))())
local start = now()
local result =
  im.sweep { link, snr = tonumber(arg[2]), method = arg[3], precision = 0.1, seconds = 1e4 }
print(now() - start, result[1][1].ber)
