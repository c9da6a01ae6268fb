-- The paper's detectors down to BER 1e-12, by splitting, and the diversity order of each.
local base = im.link{tx = 2, rx = 3, n = 4, k = 2, mod = "bpsk"}
local experiment = {
  method = "splitting",
  snr = im.range(0, 65, 5),
  min_ber = 1e-12, precision = 0.2,
}

for i, detector in ipairs{"mmse", "mmse-llr", "mmse-llr-osic", "near-ml", "ml"} do
  experiment[i] = base:with{detector = detector}
end

local result = im.sweep(experiment)

print("\nDecades of BER for 10 dB, over each curve's last 10 dB:")
for _, curve in ipairs(result) do
  local last = curve[#curve].snr
  curve.label = ("%s, diversity %.1f"):format(curve.link.detector, curve:diversity(last - 10, last))
  print("  " .. curve.label)
end

result:plot{title = "2x3 IM (4,2) BPSK", file = "rare-errors.png", min_ber = 1e-13}
