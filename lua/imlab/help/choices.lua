-- What the named choices of link parameters mean, where no registry says it.
return {
  channel = [[
  rayleigh    `taps` taps of equal power, one sample apart
  iid         an independent gain on each subcarrier
  awgn        H = I; needs tx = rx
  epa-paper   the four taps of the paper's Table V
  epa ...     six 3GPP profiles, up to tdl-c300, at their exact delays
  tdl-a ...   the five of TR 38.901, scaled to `delay_spread`; tdl-d and
              tdl-e have a line of sight]],
  receiver_noise = [[
  total     N0F, plus the mean power of interference and of the estimate's error
  thermal   N0F alone, which makes the detector too sure of its bits]],
}
