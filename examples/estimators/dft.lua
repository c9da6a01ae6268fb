-- A channel estimator of your own, written in NumPy, against the built-in ones.
-- It fits a few taps to the pilots, and so beats straight lines without knowing the delay profile.
im.estimator("dft", "dft.py")

local link = im.link { nfft = 128, cp = 12, taps = 8, k = 3, mod = "qpsk", pilot_spacing = 6 }
local r = im.sweep {
  link,
  vary = { estimator = { "ls", "dft", "lmmse" } },
  snr = im.range(0, 30, 10),
  frames = 500,
}
print(r)
im.figure { { r, metric = "mse" }, { r }, file = "dft.png" }
