-- The figures and tables of a short paper. A second run finds them all in its files.
local ours = im.link { tx = 4, rx = 4, k = 2, mod = "qpsk" }
local vblast, ml = ours:with { scheme = "vblast" }, ours:with { detector = "ml" }
local snr = im.range(-3, 30, 3)

local ber =
  im.sweep { ours, ml, vblast, snr = snr, min_ber = 1e-5, save = "letter-ber.json", plot = false }
local bound = im.theory(ml, "ml-bound", snr)
local moving = im.sweep {
  ours,
  vblast,
  snr = 15,
  vary = { doppler = { 50, 100, 200, 400, 800, 1600 } },
  save = "letter-doppler.csv",
  plot = false,
}
im.figure {
  { ber, bound, min_ber = 1e-5 },
  { moving, logx = true },
  columns = 2,
  preset = "journal",
  file = "letter-ber.pdf",
}

local needed = im.required_snr {
  ours,
  vblast,
  ber = 1e-4,
  vary = { mod = { "bpsk", "qpsk", "16qam" } },
  save = "letter-snr.json",
  plot = false,
}
needed:plot { axis = "efficiency", preset = "journal", file = "letter-snr.pdf" }
needed:save("letter-snr.tex")

im.papr {
  ours,
  vblast,
  save = "letter-papr.json",
  plot = { preset = "journal", file = "letter-papr.pdf", mode = "none" },
}

local rates = { save = "letter-rate.json" }
im.plot {
  im.rate(ours, snr, rates),
  im.rate(vblast, snr, rates),
  preset = "journal",
  file = "letter-rate.pdf",
}

local costs = im.complexity { ours, vblast }
costs:save("letter-complexity.tex")
print(costs)
