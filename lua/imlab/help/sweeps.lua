-- Help on sweeps, results and theory. init.lua describes the format.
return [[
== im.sweep{link, ..., snr=}
Measures the BER of each link at each Eb/N0 in snr, with a live table and live curves, and returns
a result. Ctrl-C ends it early, with the points so far.

  esn0      in the place of snr: Es/N0, the energy of all antennas on a
            used subcarrier over N0F
  vary      other parameters to go through: see help("vary")
  method    "counting", or "splitting" for rare errors: see help("splitting")
  seed      1. One seed gives the same counts on any threads or ranks.
  threads   all usable cores
  engine    "fast" or "reference"
  plot      false, "window", "text", or the options of result:plot
  save      a .json, .csv or .mat file that keeps every link's points, so
            that only what it lacks is simulated
  quiet     true for no progress and no table

Each SNR gets frames until it has met all the goals that you give, or has spent any budget:

  errors         goal: bit errors
  frame_errors   goal: frames in error
  precision      goal: the 95 % interval's half-width, over the BER
  max_frames     budget
  seconds        budget: the point's share of the sweep's time
  frames         exactly this many, in place of all the above
  min_ber        going up in SNR, a curve ends with its first point below this

With no goal, the goals are frame_errors=100 and precision=0.1. With no budget, max_frames is a few
seconds' work (2^30 bits on a linear detector), or 200/min_ber bits if that is more. With none of
these options at all, a curve ends where that budget finds fewer than 100 errors, and the curves
of your own detectors share one minute.
>> link = im.link{tx=4, rx=4, k=3, mod="qpsk"}
r = im.sweep{link, link:with{scheme="vblast"}, snr={0, 10, 20}}
== vary
An option of im.sweep, im.required_snr and im.papr that takes each link once with each value of a
parameter. The result has a curve for each, in that order.

Several keys give all combinations, and the last in the alphabet changes fastest. A combination that
is no valid link is passed over with a note. An option of your own code is varied by its name, or as
"options.NAME" if a parameter has that name too. One call takes up to 10,000 links.

Behind training, more motion shortens the default frame, and a note says so. Set symbols to hold it.
>> r = im.sweep{im.link{}, snr=20, vary={doppler={0, 500, 1000}}}
== im.required_snr{link, ..., ber=, within=0.1}
Finds the Eb/N0 at which each link has this BER, or with fer this frame error rate, to within so many
dB. r[i][1] has snr, and snr_low and snr_high, its 95 % interval. The same three are there as esn0.

A link whose errors have a floor above the target has no point, and r[i].reason says why. It takes
vary, seed, threads, engine, plot, save and quiet as im.sweep does, and:

  method       by default it counts errors, and uses splitting for a BER too
               low for that; "counting" or "splitting" leaves it no choice
  max_frames   a budget for each link, which may leave a wider interval

A point's stop is "within", or else says why its interval is wider than that. The result plots against
what was varied, or the efficiency.
>> link = im.link{tx=4, rx=4, k=3, mod="qpsk"}
r = im.required_snr{link, link:with{scheme="vblast"}, ber=1e-3}
== splitting
im.sweep{..., method="splitting"} reaches a BER of 1e-12 with any detector, often in seconds. Counting
cannot get there. Splitting starts at a low SNR, where errors are common, and raises it in steps. The
BER is the product of the fractions of errors that survive each step. The link must be uncoded, with y
= Hx + w on each subcarrier and a channel from a model.

A point at which errors are common is counted. Any other is the mean of 32 or more independent
runs. Its method is "splitting", and it has runs, ber and ser with their intervals, but no counts
and no fer. If it has a warning, that says why it is not to be trusted. point:frame() opens a frame
with one of its errors.

The stop rules are precision (0.1), min_ber and seconds. Without seconds, a point whose runs vary
too much for the precision ends with the stop "runs". One below 1e-24, or with N0F below 1e-14,
has only an upper limit, and the stop "reach".
>> link = im.link{tx=1, rx=2, detector="ml"}
r = im.sweep{link, snr={10, 50}, method="splitting", precision=0.2}
print(r[1][2]:frame():explain())
== im.range(from, to, step)
The numbers from `from` to `to`, both included. The step defaults to 1.
>> show(im.range(0, 10, 2.5))
== result
result[i] is a curve, with label, link and kind, and result[i][j] is a point. A point that was not
simulated is absent. The result also has seed, engine, method, stop, and snr or esn0. A point has:

  snr, esn0                     Eb/N0 and Es/N0 in dB
  axis                          "esn0", if that was asked for
  ber, ber_low, ber_high        the BER and its 95 % interval
  fer, fer_low, fer_high        the same for frames
  ser, ser_low, ser_high        the same for symbols, before any decoder
  mse, mse_low, mse_high        the mean squared error of the receiver's H
  errors, bits                  information bits wrong, and sent
  frame_errors, frames          frames wrong, and sent
  index_errors, symbol_errors   bit errors by kind, before any decoder
  word_errors                   wrong symbols
  seconds                       its share of the sweep's time
  stop                          what ended it: an option, "draws", "runs",
                                "reach" or "interrupted"
  method                        "counting" or "splitting"
  runs, warning                 with splitting, in the place of all counts
  failing                       the numbers of its first 8 frames in error

Each of these numbers is also a field of the curve, as an array over its points: curve.snr,
curve.ber and so on.

The MSE is taken over the data's cells and the antenna pairs, against the mean of the true H in each
OFDM symbol.

A symbol is the word that one group of p1 + p2 bits chooses: a point of V-BLAST, one antenna's
subblock of OFDM-IM, an antenna with its point in spatial modulation.
>> r = im.sweep{im.link{}, snr={0, 10}}
print(r[1][2].ber_high, r[1].ber)
== result:save(path)
Writes .json, .csv or .mat, each of which im.load reads back whole. A .tex or .md file gets a table
for a paper, in LaTeX or Markdown, and does not load again. A curve has this method too.
>> im.sweep{im.link{}, snr=0}:save("run.csv")
== result:plot{curve, ..., metric=, axis=, logx=, min_ber=}
Draws the curves, and any others that are listed. metric is "ber", "fer", "ser" or "mse". axis is
"snr" or "esn0"; by default it is Es/N0 if all the curves were made over it, or if one has no other. min_ber
is the foot of the plot. It also takes the options of help("style"). A curve has this method too.
A point without errors is a triangle at the foot, or in text a v.

axis may also be any number of the links, such as "doppler", "efficiency" or an option of your own
code. Links that differ in nothing else then make one line for each SNR. A sweep at one SNR is drawn
so by default. logx and logy choose logarithmic axes.
>> link = im.link{detector="ml"}
r = im.sweep{link, snr={0, 5, 10}, plot=false}
r:plot{im.theory(link, "ml-bound", {0, 5, 10}), file="ml.svg"}
== point:frame(i)
Opens the point's i-th failing frame, by default the first, run to its end. For a point from
splitting it makes a frame around a wrong subblock, another for each i up to the point's runs.
>> point = im.sweep{im.link{}, snr=20}[1][1]
print(point:frame():explain())
== curve:snr_at(ber, axis)
The Eb/N0 at which the curve falls to this BER, interpolated in log BER, or nil if it does not.
With the axis "esn0" it is the Es/N0.
>> print(im.sweep{im.link{}, snr={0, 10, 20}}[1]:snr_at(1e-2))
== curve:diversity(from, to)
The curve's slope in decades for 10 dB, by least squares between two SNRs: by default, over its
last 5 dB.
>> print(im.theory(im.link{}, "ml-bound", {30, 40}):diversity())
== im.curve{snr=, ber=, label=}
A curve from your own numbers, as lists or arrays, to plot, save and compare with others. It takes
esn0 in the place of snr, and fer or ser beside or in the place of ber. NaN leaves a point out.
im.curve(snr, ber, label) is the short form.
>> print(im.curve{snr={0, 5, 10}, ber={0.1, 0.02, 0.001}, label="from the paper"})
== im.gain(curve_a, curve_b, ber)
How many dB less curve_a needs than curve_b at this BER, then the two ends of its 95 % interval.
The interval covers the counts' noise, not the interpolation between points. The gain is on the
axis that a plot of the two would have.
>> link = im.link{}
r = im.sweep{link, link:with{scheme="vblast"}, snr=im.range(10, 25, 5)}
print(im.gain(r[1], r[2], 1e-3))
== im.theory(link, kind, snr, {label=})
A curve from a formula. A kind that does not apply to the link says why. {esn0=...} in the place
of snr gives Es/N0, here and in im.rate.

  ml-bound     the union bound on ML detection
  mmse-bound   the union bound on the simple MMSE detector; rx >= tx
  mmse-semi    an estimate for it, from the SINR behind the filter. It
               leaves out index errors, so at low SNR it lies too low
  exact        rectangular QAM without index modulation: on AWGN, and on
               Rayleigh fading for tx = 1, for zf, and for Alamouti
  mse          the mean squared error of a built-in estimator, as `mse`.
               Doppler, the oscillator and clipping count as white noise on
               the pilots, which can be off by a tenth

Where a subblock's subcarriers fade together, as with one tap or without the interleaver, the bounds
use their covariance. A curve that cannot gives a warning, and its label names the assumption.
The options samples and seed are taken, and change nothing.
>> print(im.theory(im.link{}, "ml-bound", {10, 20, 30}))
== im.rate(link, snr, {frames=200, seed=, threads=, engine=, save=})
The highest rate at which a good code could correct this detector's errors, as a curve whose points have `rate`
in bit/s/Hz. It rises to the link's uncoded efficiency. Each point takes the LLRs at their best
scale, so a detector loses nothing by being too sure, or too unsure, of all its bits alike.
save names a file that keeps the points of all its links, as for a sweep.
>> im.rate(im.link{}, im.range(-10, 20, 5)):plot()
== im.papr{link, ..., frames=, oversample=4}
How often an OFDM symbol's peak power lies far above its mean, which an amplifier must allow for. It
returns a curve for each link, in steps of 0.1 dB. A point has papr in dB, and as ccdf the share of
symbols that reach it; count is their number. The lowest points rest on a few symbols.

It takes each antenna's data symbols, without their prefix, after any amplifier and tx_stage. The
default frames hold about 20,000 of them. It also takes vary, seed, plot, save and quiet.
>> im.papr{im.link{}, vary={backoff={false, 6}}, frames=500}
== im.spectrum(link)
The ways to mistake one subblock for another, which set the BER of ML detection: a list with distance
(squared), subcarriers (on how many the two differ), diversity, and as means for one subblock sent,
pairs and bit_errors.
>> print(im.spectrum(im.link{tx=1}))
== im.complexity(link)
The complex multiplications for one subcarrier, by the name of each built-in detector that suits the
link. Rows of the paper's Table IV are as it has them, and the others are counted in its manner.
im.complexity{link, ..., vary=} gives a list of these, which prints as one table. Either has
:save(path), for .tex and .md.
>> print(im.complexity(im.link{tx=4, rx=4, k=3, mod="qpsk"}))
== im.rank
This process's number in an MPI job, from 0, and im.ranks their count. Only rank 0 prints, plots
and saves, so a script needs these only for files that it writes itself. im.version is the release.
>> if im.rank == 0 then print(im.ranks, im.version) end
]]
