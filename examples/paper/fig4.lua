-- Figure 4: the MMSE detectors with QPSK, against V-BLAST and the two formulas.
local experiment = {
  snr = im.range(0, 48, 3),
  min_ber = 1e-5, frame_errors = 100, precision = 0.1,
  plot = {title = "Figure 4: QPSK, MMSE detectors", file = "fig4.png", min_ber = 1e-5},
}

for _, antennas in ipairs{2, 4} do
  local link = im.link{tx = antennas, rx = antennas, n = 4, k = 3, mod = "qpsk", detector = "mmse"}
  table.insert(experiment, link:with{scheme = "vblast"})
  table.insert(experiment, link:with{scheme = "vblast", detector = "mmse-llr-osic"})
  for _, detector in ipairs{"mmse", "mmse-llr", "mmse-llr-osic"} do
    table.insert(experiment, link:with{detector = detector})
  end
  table.insert(experiment.plot, im.theory(link, "mmse-semi", experiment.snr))
end

-- The bound is the same for any tx = rx.
local square = im.link{n = 4, k = 3, mod = "qpsk"}
table.insert(experiment.plot,
  im.theory(square, "mmse-bound", experiment.snr, {label = "any IM (4,3) mmse-bound"}))
experiment.plot.styles = {[#experiment + #experiment.plot] = {colour = "black", dash = "dash-dot"}}

local result = im.sweep(experiment)

print()
for first = 1, #result, 5 do
  local vblast, vblast_osic, mmse, mmse_llr, osic = table.unpack(result, first)
  for _, pair in ipairs{{mmse, vblast}, {mmse_llr, vblast}, {osic, vblast_osic}, {osic, mmse_llr}} do
    print(("%s over %s: %.1f dB (%.1f to %.1f)"):format(
      pair[1].label, pair[2].label, im.gain(pair[1], pair[2], 1e-5)))
  end
end
