-- Long plain runs, by counting with seed 1000. `stderr` is relative, and is over frames.
return {
  {name = "mmse-llr", link = {k = 3, mod = "qpsk", rx = 4, tx = 2},
    snr = 13, frames = 528384, ber = 5.609e-06, ser = 4.405e-05, stderr = 0.015},
  {name = "OSIC", link = {detector = "mmse-llr-osic", k = 3, mod = "qpsk", rx = 4, tx = 4},
    snr = 21, frames = 2082816, ber = 3.111e-06, ser = 1.698e-05, stderr = 0.015},
  {name = "k-best", link = {detector = "k-best", k = 3, mod = "qpsk", rx = 4, tx = 4},
    snr = 11, frames = 651264, ber = 2.187e-06, ser = 1.667e-05, stderr = 0.018},
  {name = "csi_q", link = {csi_q = 1, mod = "qpsk", rx = 4, scheme = "vblast", tx = 1},
    snr = 14, frames = 1157120, ber = 5.552e-06, ser = 1.102e-05, stderr = 0.015},
  {name = "a line of sight with correlation", link = {corr_rx = 0.7, corr_tx = 0.5, detector = "ml", rician_k = 2, rx = 2, scheme = "vblast", tx = 2},
    snr = 28, frames = 1519616, ber = 5.62e-06, ser = 5.62e-06, stderr = 0.015},
}
