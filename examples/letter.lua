-- The figures and tables of a short paper. A second run finds them all in its files.
local ours = im.link { tx = 4, rx = 4, k = 2, mod = "qpsk" }
local vblast, ml = ours:with { scheme = "vblast" }, ours:with { detector = "ml" }
local snr = im.range(-3, 30, 3)

local ber =
  im.sweep { ours, ml, vblast, snr = snr, min_ber = 1e-5, save = "letter-ber.json", plot = false }
local motion = { doppler = { 50, 100, 200, 400, 800, 1600 } }
local moving =
  im.sweep { ours, vblast, snr = 15, vary = motion, save = "letter-doppler.csv", plot = false }
local left = { ber, im.theory(ml, "ml-bound", snr), min_ber = 1e-5 }
local right = { moving, logx = true }
im.figure { left, right, columns = 2, preset = "journal", file = "letter-ber.pdf" }

local mods = { mod = { "bpsk", "qpsk", "16qam" } }
local needed =
  im.required_snr { ours, vblast, ber = 1e-4, vary = mods, save = "letter-snr.json", plot = false }
needed:plot { axis = "efficiency", preset = "journal", file = "letter-snr.pdf" }
needed:save("letter-snr.tex")

local peaks = im.papr { ours, vblast, save = "letter-papr.json", plot = false }
peaks:plot { preset = "journal", file = "letter-papr.pdf", mode = "none" }

local cache = { save = "letter-rate.json" }
local our_rate, vblast_rate = im.rate(ours, snr, cache), im.rate(vblast, snr, cache)
im.plot { our_rate, vblast_rate, preset = "journal", file = "letter-rate.pdf" }

local costs = im.complexity { ours, vblast }
costs:save("letter-complexity.tex")
print(costs)
