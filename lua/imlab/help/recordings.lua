-- Help on recordings. init.lua describes the format.
return [[
== link:transmit(path, {frames=100, seed=1, oversample=, carrier=})
Writes frames 1 to `frames` of a seed for a radio or a loudspeaker, each behind a preamble. The file
can be played in a loop. Each transmit antenna is a channel of it, and its peak is at 0.9 of full
scale. The link needs an estimator. Its amplifier and tx_stage act, but not its channel.

  .sigmf-meta   SigMF, with the samples in a .sigmf-data beside it
  .cf32 .cs16   I and Q as floats for GNU Radio, or in 16 bits for UHD
  .cs8 .cu8     in 8 bits: signed for HackRF, unsigned as from an RTL-SDR
  .wav          real samples on a carrier, by default 6000 Hz

The rate is nfft times spacing, times oversample, which may be up to 16. A .wav without oversample has
48 kHz. In a raw file, carrier shifts the band by so many Hz. In SigMF it only notes the frequency on
the air. quiet=true prints nothing.
>> im.link{estimator="ls"}:transmit("frames.sigmf-meta", {frames=10, oversample=2})
]]
