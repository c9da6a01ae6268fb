-- Help on frames. init.lua describes the format.
return [[
== link:frame{snr=, seed=1, index=1}
Makes one transmission over the link, to step through and inspect. It is the very frame that a sweep with
this seed simulates as number `index`. esn0 may take the place of snr, here and in frame:set and
im.compare. It has the fields link, snr, esn0, seed, index, stage, stages and
done, and each signal by name. n0 is the noise variance N0F, and detector_n0 is the variance that
the detector is told: see receiver_noise.

Once it is done it also has errors, index_errors, symbol_errors, and mistakes: a list of the wrong
subblocks, each with antenna, subblock and in_index.

With iterations, it goes through "detect", "demap" and "decode" once in each `round`. It has those
results after each, but index_errors and symbol_errors stay those of the first, as in a sweep.
`rounds` lists the rounds so far, each with errors, detector_errors, and the information a bit in the
two sides' extrinsic LLRs: detector_information and decoder_information.
>> frame = im.link{}:frame{snr=5}:run()
print(frame.errors)
== frame:step(count)
Runs the next stage, or the next `count`. Like the other methods that move, it returns the frame.
>> print(im.link{}:frame{snr=5}:step())
== frame:back(count)
Undoes the last stage, or the last `count`.
>> print(im.link{}:frame{snr=5}:run():back().stage)
== frame:run(stage, round)
Runs to the end, or forward or back to "start" or to one of the stages that help("stages") lists.
With iterations, that is in the round in hand, unless you give another.
>> print(im.link{}:frame{snr=5}:run("channel").taps)
== frame:next()
Becomes the next frame, at the same stage, and forgets what was overwritten.
>> print(im.link{}:frame{snr=5}:next().index)
== frame:next_error()
Becomes the next frame that has an error, run to its end.
>> print(im.link{}:frame{snr=25}:next_error().index)
== frame:copy()
An independent copy, at the same stage.
>> frame = im.link{}:frame{snr=5}:run()
print(frame:copy():set{detector="ml"}.errors, frame.errors)
== frame:set{snr=, detector=, signal=, ...}
Changes the SNR or the detector, or overwrites signals, and redoes the stages on the same draws.
frame.name = value does the same for one. A number fills a whole signal, and false gives it back to
the chain. The arrays that a frame hands out are read-only: change a :copy() and assign that.

Overwritten bits, taps, response and noise stay through later changes. Any other overwritten
signal is given back when something before it changes, with a warning if that is the SNR or the
detector. An overwritten response acts on each OFDM symbol cyclically. estimate, gain, variance and
llr cannot be set, since no stage reads them.
>> frame = im.link{}:frame{snr=5}:run()
frame.noise = 0
print(frame.errors)
== frame:inspect(subblock)
All that the detector worked out for one subblock: what link:detect returns with soft=true, y and
h, and pattern_sums[t][row], the LLR sum of each row of a table of up to 4096.
>> show(im.link{}:frame{snr=5}:inspect(1).pattern_sums)
== frame:explain(antenna, subblock)
A few lines of text: what was sent, what was decided, by what margin, and whether the index or a
symbol was wrong. By default it takes the first error. Like inspect and plot, it looks ahead
to the end of the round without moving the frame.
>> print(im.link{}:frame{snr=5}:explain())
== frame:plot(kind, options)
Draws "constellation", "llr", "histogram", "bit_llr", "grid", "errors", "exit", "channel", "pilots",
"phase", "cells", "doppler", "matrix", "passes", "waveform", "spectrum" or "papr". A window follows
the frame as it changes. Besides the options of help("style"), which act on the main panel where
there are several, it takes:

  antenna    the transmit antenna; rx is the receive antenna
  subblock   for "llr"
  value      for "llr" and "histogram": any [t][n] value of the detector
  frames     for "spectrum" and "papr", as is oversample
>> im.link{}:frame{snr=5}:plot("constellation", {file="cloud.png"})
== frame:save(path, {outputs=})
Writes the signals so far to a .mat file, or a .lua script that restores the link and the frame.
With outputs=true, a .mat has all the signals of this round, and the detector's values as
im.dataset names them.
>> im.link{}:frame{snr=5}:run():save("frame.mat")
== im.compare(link_a, link_b, {snr=, frames=20, seed=1, tolerance=})
Runs two links that carry the same bits on the same frames, and counts the subblocks that are wrong
in only_a, only_b and both. Two frames may stand in for the links, with no option but
tolerance.

Every value that both detectors expose under one name is compared in all subblocks. `differs` is the
name of the first that does, "decision" if only that does, or nil. Printing the comparison says how:
by a factor, a sign, a conjugate or an offset, on one antenna, or with swapped indices. It also
explains one subblock from both sides, if possible one that only your own detector gets wrong. That
is at antenna and subblock of the frames a and b.

A value's difference in a subblock is |a - b| over the larger of |a| and |b|, taken as vectors.
`differences` has the largest for each name, and `difference` that of the value in `differs`. Up to
`tolerance` it counts as none, which suits a detector in fixed point. Without one, only what looks
like rounding in single precision is passed over.
>> link = im.link{}
print(im.compare(link, link:with{detector="ml"}, {snr=10, frames=2}))
]]
