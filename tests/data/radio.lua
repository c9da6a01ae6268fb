return {
  {link={tx=2, rx=2, k=3, mod="qpsk", nfft=128, cp=16, detector="ml", doppler=1500}, snr=20, ber=0.001037, stderr=4.1e-05},
  {link={tx=2, rx=2, k=3, mod="qpsk", nfft=128, cp=16, detector="ml", estimator="lmmse", symbols=4}, snr=8, ber=0.01466, stderr=0.00016},
  {link={tx=2, rx=2, k=3, mod="qpsk", nfft=128, cp=16, detector="ml", corr_tx=0.8}, snr=10, ber=0.00445, stderr=0.0001},
}
