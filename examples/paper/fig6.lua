-- Figure 6: the paper's EPA channel, with perfect and with noisy channel knowledge.
local experiment = {
  snr = im.range(-4, 30, 2),
  min_ber = 1e-5, frame_errors = 100, precision = 0.1,
  plot = {title = "Figure 6: epa-paper, perfect CSI and Q = 1", file = "fig6.png", min_ber = 1e-5},
}

-- Each row has one rate: 3.74 and 7.47 bit/s/Hz.
for _, size in ipairs{{tx = 2, rx = 4, qam = "16qam"}, {tx = 4, rx = 8, qam = "256qam"}} do
  local link = im.link{tx = size.tx, rx = size.rx, n = 4, k = 3, mod = "qpsk", channel = "epa-paper"}
  for _, known in ipairs{link, link:with{csi_q = 1}} do
    table.insert(experiment, known)
    table.insert(experiment, known:with{scheme = "vblast", detector = "mmse"})
    table.insert(experiment, known:with{scheme = "alamouti", tx = 2, mod = size.qam})
  end
end

local result = im.sweep(experiment)

print("\nEb/N0 for BER 1e-5:")
for _, curve in ipairs(result) do
  print(("  %5.1f dB  %s"):format(curve:snr_at(1e-5) or 0 / 0, curve.label))
end
