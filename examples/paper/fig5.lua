-- Figure 5: trading rate for error rate with N, K and M, on 4x4 with mmse-llr.
-- The paper's text names only 8-QAM (16,13). The other four are our choice.
---@param link Link
---@return Link
local function with_rate(link)
  return link:with{label = ("%s, %.1f bit/s/Hz"):format(link.label:sub(5), link.efficiency)}
end

local experiment = {
  with_rate(im.link{scheme = "vblast", tx = 4, rx = 4, mod = "8qam", detector = "mmse"}),
  snr = im.range(0, 54, 3),
  min_ber = 1e-5, frame_errors = 100, precision = 0.1,
  plot = {title = "Figure 5: 4x4, rate against error rate", file = "fig5.png", min_ber = 1e-5},
}

for _, choice in ipairs{
  {mod = "8qam", n = 16, k = 13},
  {mod = "8qam", n = 8, k = 4},
  {mod = "16qam", n = 8, k = 4},
  {mod = "16qam", n = 16, k = 12},
  {mod = "64qam", n = 8, k = 6},
} do
  table.insert(experiment, with_rate(im.link{tx = 4, rx = 4, lut = "combinatorial"}:with(choice)))
end

local result = im.sweep(experiment)

print("\nGain on V-BLAST at BER 1e-5:")
for i = 2, #result do
  print(("  %s: %.1f dB (%.1f to %.1f)"):format(result[i].label, im.gain(result[i], result[1], 1e-5)))
end
