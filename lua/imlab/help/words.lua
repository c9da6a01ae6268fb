-- Help on the bare words. init.lua describes the format.
return [[
== set{key=value, ...}
Changes the current link and prints it. Besides the link parameters it takes snr (Eb/N0 in dB) or
esn0, seed, and index (the frame's number). The frame is redone up to the stage that it had reached.
When the link changes, Eb/N0 stays and Es/N0 moves.

set(link) makes a link current. set(frame) makes a frame current, with its link.
>> set{tx=4, rx=4, n=4, k=3, mod="qpsk", snr=12}
== show(value)
Prints the current link, a signal of the current frame by its name, or any value. A link prints its
basic parameters and those that are not at their defaults; show("parameters") prints them all.
>> run()
show("llr")
== current
What the bare words work on: current.link, current.frame, current.snr, current.esn0, current.seed,
current.index, and current.result, which is the last sweep.
>> print(current.link.efficiency)
== step(count)
Runs the next stage of the current frame, or the next `count`, and prints what each did.
>> step()
== back(count)
Undoes the last stage, or the last `count`.
>> step(3)
back()
== run(stage, round)
Runs the current frame to its end, or forward or back to the stage of this name. With
iterations, that is in the round in hand, unless you give another.
>> run("fft")
== next_frame()
Goes to the next frame, at the same stage.
>> next_frame()
== next_error()
Goes to the next frame that has an error, and runs it. Gives up after three seconds.
>> next_error()
== explain(antenna, subblock)
Shows how one subblock of the current frame was detected, by default the first wrong one: what was
sent, what was decided, and the detector's values for each subcarrier. help("signals") has their meanings.
>> explain()
== sweep{...}
Measures the bit error rate of the current link at several SNRs, and draws the curve. It takes the
options of im.sweep.

Without snr it goes from 0 dB in steps of 2.5 until the BER is below 1e-5, or to 50 dB. It then adds
points where the curve is steep, and for a coded link below 0 dB if the curve begins there. Unless you
give a stop rule it ends after a minute. With method="splitting" the steps are 5 dB, to 1e-12 or 150 dB.
>> r = sweep{snr=im.range(0, 20, 5)}
== save(path)
Saves the last result as result:save does, or the current link and frame as a .lua script.
>> save("sitting.lua")
== plot(x, y, options)
The same as im.plot. The functions plot.NAME{...} draw the current frame; see frame:plot for
their options. Their windows follow as you step and change parameters.
>> plot({1, 2, 3}, {1, 4, 9}, {title="squares"})
== plot.constellation{antenna=, rx=}
The received values, and the same after the filter that separates the antennas, scaled back to
their true size. Inactive subcarriers, errors and the ideal points are marked.
>> plot.constellation()
== plot.llr{antenna=, subblock=, value=}
The log-likelihood ratios (LLRs) of one subblock as bars: by default, the first wrong one. A bar above
0 says that its subcarrier seems active. Other schemes than ofdm-im show the LLRs of their bits,
here and in plot.histogram.
>> plot.llr{antenna=1, subblock=5}
== plot.histogram{antenna=, value=}
The LLRs of active subcarriers against those of inactive ones. Their overlap makes index errors.
The outermost values are left out, and the axis says how many.
>> plot.histogram()
== plot.bit_llr{antenna=}
One antenna's bit LLRs, with the wrong signs marked.
>> plot.bit_llr()
== plot.grid{antenna=}
Which subcarriers or antennas are active in each of the first 256 subblocks, with the errors marked.
>> plot.grid()
== plot.errors{...}
The wrong subblocks on a map of antennas against subblocks. Its shade is the channel's power on a
subblock's weakest subcarrier, so you can see that errors gather in fades. Under a built-in detector
with a filter, the power is what the filter leaves: n0 gain^2/variance. Otherwise it is the sum of
|h|^2 over the receive antennas.
>> plot.errors()
== plot.exit{...}
The EXIT chart of a coded frame shows whether more rounds will help. Each curve is the information
that the detector or the decoder gives out for what it gets from the other. The curves are measured on
this frame's channel, with Gaussian priors. The staircase is the frame's own way, with a step for each
round.
>> set{tx=4, rx=4, k=3, mod="qpsk", code="ldpc-1/2", iterations=4, snr=-0.5}
run()
plot.exit()
== plot.channel{antenna=, rx=}
One antenna pair's response and taps, the receiver's estimate if it has one, and what it saw on any
pilots. Of several OFDM symbols it shows one near the middle.
>> plot.channel{antenna=2, rx=1}
== plot.pilots{antenna=}
The frame's cells in time and frequency: data, pilots or training, and empty ones. A wide band is
shown by its two ends.
>> set{estimator="ls", pilot_spacing=8, pilot_period=3}
plot.pilots()
== plot.cells{antenna=}
The energy of the cells before a waveform's map, and of the subcarriers after it. The cells that
index modulation leaves off show only before.
>> set{nfft=32, cp=8, taps=4, symbols=8, waveform="otfs"}
plot.cells()
== plot.doppler{antenna=, rx=}
The channel's paths in delay and Doppler shift. A longer frame shows the shifts more sharply.
>> set{nfft=32, cp=8, taps=4, symbols=32, doppler=4500, doppler_model="shifts"}
plot.doppler()
== plot.matrix{antenna=, rx=}
How much of each sent cell reaches each received one: the true H in y = Hx + w, for the first OFDM
symbol, or with "otfs" for the frame. A tile of a large H shows the largest of its values.
>> set{nfft=32, cp=8, taps=4, waveform="afdm", doppler=15000, doppler_model="shifts"}
plot.matrix()
== plot.passes{antenna=}
The equalizer's estimates of the cells, after each pass if it is "ep". A title has their
signal-to-error ratio. Cells that were sent as 0 are pale.
>> set{nfft=32, cp=8, taps=4, symbols=8, waveform="otfs", doppler=4500, equalizer="ep"}
plot.passes()
== plot.phase{...}
The phase that cfo and phase_noise give each sample, and the mean turn that H has in each OFDM symbol.
>> set{phase_noise=100, symbols=8}
plot.phase()
== plot.timing{...}
For a frame of a recording, the metric that has found its preamble. It compares the two halves of a window,
and is near 1 where the window lies in the preamble's first symbol, whose halves are equal.
>> link = im.link{estimator="ls"}
link:transmit("frames.cs8", {frames=2})
set(im.receive("frames.cs8", link):frame(2))
plot.timing()
== plot.waveform{antenna=, rx=}
The latest time-domain signal that the frame has reached. A prefix is shaded, and so are the samples
that it copies.
>> run("prefix")
plot.waveform()
== plot.spectrum{antenna=, rx=, oversample=4, frames=}
The power density of that signal. Before the channel it is oversampled and averaged over the next
frames, so that the sidelobes show, and what an amplifier adds outside the band. After the channel it is what the
receiver has sampled, with the sent one beside it if the link distorts it or `oversample` is given.
>> set{used=400, backoff=5}
plot.spectrum()
== plot.papr{frames=, oversample=4}
The share of OFDM symbols whose peak-to-average power passes each level, before and after any
amplifier. oversample=1 sees only the samples, which puts the PAPR about 0.5 dB too low.
>> plot.papr{frames=100}
== plot.ber{...}
result:plot for the last sweep.
>> sweep{snr={0, 5, 10}}
plot.ber{title="My link"}
== plot.xy{x=, y=, ...}
The same as im.plot.
>> plot.xy{y={3, 1, 2}, style="bars"}
== who
Lists your variables. Like ans, exit and the names of help("math"), it is a word of the prompt
alone: scripts do not have it, and a variable of the same name hides it.
>> -- who
== ans
The last value that the prompt has printed.
>> -- ans * 2
== exit
Leaves, as quit and Ctrl-D do. exit(3) sets the exit status.
>> -- exit
== tui()
Opens the full-screen view of the same link, frame and result. ? lists its keys, and q leaves.
>> -- tui()
== help(topic)
Explains a name, a parameter, a function or a value.
>> help("detector")
]]
