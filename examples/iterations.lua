-- Does index modulation lose under a code only because the receiver detects once?
-- IM against V-BLAST at the same rate, with LDPC, and one round or four.
local link = im.link{
  tx = 2, rx = 4, n = 4, k = 3, mod = "qpsk",
  channel = "eva", doppler = 300, estimator = "lmmse", symbols = 4,
  code = "ldpc-1/2", detector = "ml",
}
local vblast = link:with{scheme = "vblast"}
assert(link.efficiency == vblast.efficiency)

local result = im.sweep{
  link, link:with{iterations = 4}, vblast, vblast:with{iterations = 4},
  snr = im.range(-1, 6, 0.5),
  frame_errors = 200, max_frames = 10000, min_ber = 3e-4,
  plot = {
    title = ("One round and four, at %.2f bit/s/Hz"):format(link.efficiency),
    file = "iterations.png",
  },
}

for i, rounds in ipairs{"one round", "four rounds"} do
  if result[i]:snr_at(1e-3) and result[i + 2]:snr_at(1e-3) then
    print(("With %s, index modulation gains %+.2f dB at BER 1e-3 (95 %% interval %+.2f to %+.2f).")
      :format(rounds, im.gain(result[i], result[i + 2], 1e-3)))
  end
end
