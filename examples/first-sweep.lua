-- Index modulation against V-BLAST at the same rate, down to BER 1e-5.
local link = im.link{tx = 4, rx = 4, n = 4, k = 3, mod = "qpsk", detector = "mmse-llr"}
local vblast = link:with{scheme = "vblast", detector = "mmse"}

local result = im.sweep{
  link, vblast,
  snr = im.range(0, 45, 2.5),
  min_ber = 1e-5,   -- each curve ends with its first point below this
  precision = 0.02, -- each point ends when its 95 % interval is within 2 %
  max_frames = 200000,
  plot = {title = ("4x4 QPSK at %.2f bit/s/Hz"):format(link.efficiency)},
}

if result[1]:snr_at(1e-5) and result[2]:snr_at(1e-5) then
  print(("\nAt BER 1e-5, index modulation gains %.2f dB (95 %% interval %.2f to %.2f).")
    :format(im.gain(result[1], result[2], 1e-5)))
end
