-- Figure 3: ML and near-ML detection with BPSK, against V-BLAST and the union bound.
local experiment = {
  snr = im.range(-2, 24, 2),
  min_ber = 1e-5, frame_errors = 100, precision = 0.1,
  plot = {title = "Figure 3: BPSK, ML and near-ML", file = "fig3.png", min_ber = 1e-5},
}

for _, antennas in ipairs{2, 4} do
  local link = im.link{tx = antennas, rx = antennas, n = 4, k = 2, mod = "bpsk", detector = "ml"}
  table.insert(experiment, link:with{scheme = "vblast"})
  table.insert(experiment, link)
  table.insert(experiment, link:with{detector = "near-ml"})
  table.insert(experiment.plot, im.theory(link, "ml-bound", experiment.snr))
end

local result = im.sweep(experiment)

print()
for first = 1, #result, 3 do
  local vblast, ml, near_ml = table.unpack(result, first)
  for _, curve in ipairs{ml, near_ml} do
    print(("%s gains %.1f dB (%.1f to %.1f) on V-BLAST at BER 1e-5"):format(
      curve.label, im.gain(curve, vblast, 1e-5)))
  end
  print(("  slopes: V-BLAST %.1f, IM %.1f"):format(vblast:diversity(), ml:diversity()))
end
