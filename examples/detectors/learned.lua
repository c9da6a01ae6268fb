-- A small network, trained in plain NumPy, beside ML.
local ml = im.link{tx = 1, rx = 2, n = 4, k = 2, mod = "qpsk", detector = "ml"}

im.dataset("training.npz", ml, {snr = {4, 8, 12}, frames = 1000})
local network = ml:with{detector = im.detector("network", "network.py")}

local result = im.sweep{ml, network, snr = im.range(0, 20, 2.5), max_frames = 5000,
  plot = {file = "learned.png"}}
print(("\nAt BER 1e-3 the network is %.2f dB behind ML."):format(im.gain(result[1], result[2], 1e-3)))
