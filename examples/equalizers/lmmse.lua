-- An equalizer of your own, written in NumPy, against the built-in ones on OTFS.
-- It is linear MMSE on y = Hx + w, so its curve lies on that of "mmse".
im.equalizer("numpy", "lmmse.py")

local link =
  im.link { tx = 1, rx = 1, k = 3, mod = "qpsk", nfft = 16, cp = 4, taps = 4, symbols = 4 }
local r = im.sweep {
  link:with { waveform = "otfs", doppler = 4500, doppler_model = "shifts" },
  vary = { equalizer = { "one-tap", "mmse", "numpy", "ep" } },
  snr = im.range(0, 15, 5),
  frames = 500,
}
print(r)
r:plot { file = "equalizers.png" }
