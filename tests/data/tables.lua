-- Small tables in the manner of those in public projects, with what they mean.
-- `curves` lists {snr, ber, snr, ber, ...} for each curve; `powers_db`, `delays_ns` and `rows` go with the other loaders.
-- With `or_refuse`, an error that contains this word is right too. With only `or_refuse`, it is the one right answer.
return {
  {text = "SNR dB   BER   FER\n0 0.1 0.9\n5 0.01 0.4\n", curves = {{0, 0.1, 5, 0.01}}},
  {text = "Eb/N0  Uncoded BER  Coded BER\n0 0.1 0.2\n5 0.01 0.001\n", curves = {{0, 0.1, 5, 0.01}, {0, 0.2, 5, 0.001}}},
  {text = "snr  ber_ml  ber_mmse\n0    0.1     0.2\n5            0.05\n", curves = {{0, 0.1}, {0, 0.2, 5, 0.05}}, or_refuse = "line 3"},
  {text = "snr,BER LoS,BER NLoS,BER high mobility\n0,0.1,0.2,0.3\n", curves = {{0, 0.1}, {0, 0.2}, {0, 0.3}}},
  {text = "EbN0,BER,simBER,BER2\n0,0.1,0.2,0.3\n", curves = {{0, 0.1}, {0, 0.2}, {0, 0.3}}},
  {text = "label,snr,ber_sim,ber_theory\nA,0,0.1,0.2\nA,5,0.01,0.02\n", curves = {{0, 0.1, 5, 0.01}, {0, 0.2, 5, 0.02}}},
  {text = "detector,snr,ber\nML,0,0.1\nML,5,0.01\nMMSE,0,0.2\nMMSE,5,0.05\n", curves = {{0, 0.1, 5, 0.01}, {0, 0.2, 5, 0.05}}},
  {text = "# ML\n0 0.1\n5 0.01\n\n\n# MMSE\n0 0.2\n5 0.05\n", curves = {{0, 0.1, 5, 0.01}, {0, 0.2, 5, 0.05}}},
  {text = "0,1\n0.0,0.12\n5.0,0.031\n", curves = {{0, 0.12, 5, 0.031}}, or_refuse = "line"},
  {text = ",ber\n0,0.12\n1,0.031\n", or_refuse = "snr"},
  {text = "SNR,BER (%)\n10,0.8\n", curves = {{10, 0.008}}},
  {text = "SNR (linear),BER\n100,0.0025\n", curves = {{20, 0.0025}}},
  {text = "ebn0_db,bits,bit_errors,ber\n4,100000,1250,0.0125\n", curves = {{4, 0.0125}}},
  {text = "EbN0_dB,ideal,estimated\n0,0.146,0.211\n10,0.0233,0.0435\n", curves = {{0, 0.146, 10, 0.0233}, {0, 0.211, 10, 0.0435}}},
  {text = "EbN0_dB,ber_bound,ber_sim\n0,1.33,0.2\n10,0.04,0.02\n", curves = {{0, 1.33, 10, 0.04}, {0, 0.2, 10, 0.02}}},
  {text = "EbN0dB,BER_ML,BER_MMSE\n0,0.12,0.2\n5,NaN,0.1\n", curves = {{0, 0.12}, {0, 0.2, 5, 0.1}}},
  {text = "# Es/N0 | Eb/N0 || FRA | BER\n#  (dB) |  (dB) ||     |\n# ------|-------||-----|----\n -3.00 | 0.00 || 100 | 1.0e-01\n -2.00 | 1.00 || 200 | 5.0e-02\n",
   curves = {{0, 0.1, 1, 0.05}}},
  {text = "ML,,MMSE,\nX,Y,X,Y\n0.02,0.12,0.01,0.2\n5.1,0.01,,\n", curves = {{0.02, 0.12, 5.1, 0.01}, {0.01, 0.2}}},
  {text = "0\t0.1\\\\\n5\t0.01\\\\\n", curves = {{0, 0.1, 5, 0.01}}},
  {text = "0 5 10\n0.1 0.01 0.001\n", curves = {{0, 0.1, 5, 0.01, 10, 0.001}}},
  -- These hold another quantity. They may load, but no point may then have this `ber` at this `snr`.
  {text = "snr,FER\n0,0.9\n5,0.4\n", never = {5, 0.4}},
  {text = "EbN0_dB,SER\n5,0.4\n", never = {5, 0.4}},
  {text = "Es/N0,BER\n3,0.1\n", never = {3, 0.1}},

  {loader = "channel", text = "delay (ns),path gain\n0,0\n100,-3\n200,-10\n", powers_db = {0, -3, -10}, delays_ns = {0, 100, 200}},
  {loader = "channel", text = "delay (ns),attenuation (dB)\n0,0\n100,3\n200,10\n", powers_db = {0, -3, -10}, delays_ns = {0, 100, 200}},
  {loader = "channel", text = "delayNs,powerDb\n0,0\n10,-3\n30,-6\n", powers_db = {0, -3, -6}, delays_ns = {0, 10, 30}},
  {loader = "channel", text = "delay (\181s),power (dB)\n0,0\n0.5,-3\n", powers_db = {0, -3}, delays_ns = {0, 500}},
  {loader = "channel", text = "Tap # Delay [ns] Power [dB]\n1 0 -15.5\n2 10 0\n", powers_db = {-15.5, 0}, delays_ns = {0, 10}},
  {loader = "channel", text = "Excess tap delay [ns] Relative power [dB]\n0 0.0\n30 -1.0\n", powers_db = {0, -1}, delays_ns = {0, 30}},

  {loader = "lut", text = "00 1 3\n01 2 4\n10 1 4\n11 2 3\n", rows = {{1, 3}, {2, 4}, {1, 4}, {2, 3}}},
  {loader = "lut", text = "index,i1,i2\n0,2,3\n1,2,4\n2,3,4\n3,1,4\n", rows = {{2, 3}, {2, 4}, {3, 4}, {1, 4}}},
  {loader = "lut", text = "1 3\n2 4 # last\n", rows = {{1, 3}, {2, 4}}},
}
