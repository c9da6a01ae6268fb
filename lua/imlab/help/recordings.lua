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
== im.receive(path, link, {seed=1, sample_rate=, carrier=, frames=})
Finds the frames of link:transmit in a recording, and runs the link's receiver on them. The recording
may start anywhere in a loop, at any gain. It may be off by ten subcarriers in frequency and 100 ppm in
its clock, and have DC. Each receive antenna is a channel of the file. The link must send what the
transmitter's did, but may have another estimator, equalizer or detector.

  sample_rate   in Hz; by default the file's own, or nfft times spacing
  carrier       where the band lies, in Hz: within a raw or .wav file,
                or on the air if a SigMF file names its frequency
  seed          the transmitter's
  frames        how many were sent; the preambles say so too

What a SigMF or WAV file says of itself need not be given. engine is as in a sweep, and quiet=true shows
no progress. If no frame is found, the error names the likely cause.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
print(im.receive("frames.cs8", link))
== recording
What im.receive returns. im.plot draws it as one point beside curves.

  found, missed    frames; only those between two found ones can be missed
  ber, fer         of the found frames, each with _low and _high at 95 %
  errors, bits, frame_errors
  failing          the first frames with errors, as :frame counts them
  esn0, snr        Es/N0 and Eb/N0 in dB, by the preambles
  evm              the rms of y - Hx over that of Hx, with the receiver's H
  cfo              the carrier's offset, in Hz
  clock            by what share the recording's clock is fast
  link
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
print(im.receive("frames.cs8", link).evm)
== recording:frame(i)
The i-th frame that was found, to step from the stage "synchronise". Its next and next_error go through
the recording. It has the signals that were sent, but none of the channel and the noise. With set(frame)
it becomes the current one, set{...} then changes its receiver, and set(current.link) leaves it.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
set(im.receive("frames.cs8", link):frame(3))
step()
== recording:channel()
The receiver's estimates of H in up to 1000 evenly spread frames, as a channel of responses. They keep
the estimator's error, so record at a high Es/N0.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
print(link:with{channel=im.receive("frames.cs8", link):channel()})
== recording:plot{...}
Draws its BER with the interval, with the options of result:plot. Those may list curves to draw too.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
im.receive("frames.cs8", link):plot{im.sweep{link, snr={10, 20}, plot=false}}
== recording:save(path)
Saves its SNR and error rates as a curve of one point, in the formats of result:save.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=10})
im.receive("frames.cs8", link):save("measured.csv")
]]
