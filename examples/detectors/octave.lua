-- The MMSE-LLR detector in Octave, checked against the built-in one.
local built_in = im.link{tx = 2, rx = 2, n = 4, k = 3, mod = "qpsk"}
local mine = built_in:with{detector = im.detector("octave", "mmse_llr.m")}

print(im.compare(mine, built_in, {snr = 10}))
im.sweep{mine, built_in, snr = im.range(0, 20, 5), frames = 100}
