-- The MMSE-LLR detector in NumPy, checked against the built-in one.
local built_in = im.link{tx = 2, rx = 2, n = 4, k = 3, mod = "qpsk"}
local mine = built_in:with{detector = im.detector("numpy", "mmse_llr.py")}

print(im.compare(mine, built_in, {snr = 10}))
im.sweep{mine, built_in, snr = im.range(0, 20, 5), frames = 100}
