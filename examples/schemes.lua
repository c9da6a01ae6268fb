-- All the schemes at 4 bits a subcarrier, with four receive antennas and ML detection.
local base = im.link{rx = 4, nfft = 480, mod = "qpsk", detector = "ml"}
local links = {}
for i, parameters in ipairs{
  {scheme = "vblast", tx = 2},
  {scheme = "ofdm-im", tx = 2, n = 4, k = 3},
  {scheme = "sm", tx = 4},
  {scheme = "ssk", tx = 16},
  {scheme = "gsm", tx = 4, k = 2, mod = "bpsk"},
  {scheme = "qsm", tx = 2},
  {scheme = "dual-mode", tx = 3, n = 3, k = 1, mod = "bpsk"},
  {scheme = "ci", tx = 2, n = 5, k = 4},
  {scheme = "iq", tx = 2, n = 4, k = 2},
  {scheme = "spread", tx = 2, n = 2, k = 1, mod = "8psk"},
} do
  local link = base:with(parameters)
  assert(link.bits_per_frame == 4 * link.used)
  links[i] = link:with{label = link.label:match("^(.*) ml")}
end

links.snr, links.min_ber = im.range(-4, 12, 2), 1e-5
links.frame_errors, links.max_frames = 100, 40000
links.plot = {title = "4 bits a subcarrier, ML detection", file = "schemes.png", min_ber = 1e-6}
local result = im.sweep(links)

print("\nEb/N0 in dB for a BER of   1e-2    1e-5")
for _, curve in ipairs(result) do
  print(("%-28s%6.1f  %6.1f"):format(curve.label, curve:snr_at(1e-2) or 0 / 0, curve:snr_at(1e-5) or 0 / 0))
end
