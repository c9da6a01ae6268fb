-- Figure 5's links, which are too large for ml, with k-best in the place of mmse-llr.
local base = im.link{tx = 4, rx = 4, lut = "combinatorial", detector = "k-best"}
local experiment = {
  snr = im.range(0, 30, 2),
  min_ber = 1e-5, frame_errors = 100, precision = 0.15,
  plot = {title = "Figure 5's links with k-best", file = "k-best.png", min_ber = 1e-5},
}

for i, choice in ipairs{
  {mod = "8qam", scheme = "vblast"},
  {mod = "8qam", n = 16, k = 13},
  {mod = "8qam", n = 8, k = 4},
  {mod = "16qam", n = 8, k = 4},
  {mod = "16qam", n = 16, k = 12},
  {mod = "64qam", n = 8, k = 6},
} do
  experiment[i] = base:with(choice)
end

local result = im.sweep(experiment)

print("\nEb/N0 for BER 1e-5:")
for _, curve in ipairs(result) do
  print(("  %4.1f dB  %s, %.1f bit/s/Hz"):format(curve:snr_at(1e-5), curve.label, curve.link.efficiency))
end
