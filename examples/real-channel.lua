-- Does the gain survive? IM against V-BLAST on EVA at 300 Hz, estimated and coded.
local link = im.link{
  tx = 2, rx = 4, n = 4, k = 3, mod = "qpsk",
  channel = "eva", doppler = 300,
  estimator = "lmmse", symbols = 4, code = "conv-1/2",
}
local vblast = link:with{scheme = "vblast", detector = "mmse"}
assert(link.efficiency == vblast.efficiency)

local result = im.sweep{
  link:with{label = "IM (4,3), mmse-llr"}, vblast:with{label = "V-BLAST, mmse"},
  snr = im.range(-2, 12, 1),
  frame_errors = 200, max_frames = 6000, min_ber = 1e-5,
  plot = {
    title = ("2x4 QPSK, EVA at 300 Hz, LMMSE estimate, rate 1/2: %.2f bit/s/Hz"):format(link.efficiency),
    file = "real-channel.png",
  },
}

for _, ber in ipairs{1e-3, 1e-4} do
  if result[1]:snr_at(ber) and result[2]:snr_at(ber) then
    print(("At BER %g, index modulation gains %+.2f dB (95 %% interval %+.2f to %+.2f).")
      :format(ber, im.gain(result[1], result[2], ber)))
  end
end
