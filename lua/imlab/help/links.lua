-- Help on links and their parts. init.lua describes the format.
return [[
== im.link{key=value, ...}
Makes a link: one whole set of parameters, which you can read as its fields but not change. Two links are equal when
all parameters that bear on their numbers are. It also has:

  p1, p2           index bits and symbol bits in a subblock
  streams          words in a subblock: tx, or 1 if all antennas send one
  subblocks        subblocks of one antenna in a frame
  bits_per_frame   information bits, over all antennas
  efficiency       bit/s/Hz, with prefix, guard band, training and code
  points           the constellation, by label + 1
  options          those of your own code, as im.detector describes
  table            the look-up table in use, as an im.lut
  codebook         all its words, up to 65536, as an im.codebook
>> link = im.link{tx=4, rx=4, n=4, k=3, mod="qpsk"}
print(link.efficiency)
== link:with{key=value, ...}
A changed copy. false unsets used, symbols, csi_q or label.
>> print(im.link{}:with{scheme="vblast", detector="ml"})
== link:n0(snr)
The noise variance N0F on a subcarrier, at this Eb/N0 in dB.
>> print(im.link{}:n0(10))
== link:best_pattern(scores)
The active subcarriers of the legal pattern with the largest sum of scores[n].
>> show(im.link{}:best_pattern{0.1, 3, -2, 5})
== link:detect{y=, h=, n0=, soft=false, prior=, engine="reference"}
Detects one subblock from y[n][r] and h[n][r][t]. Alamouti takes y[2][r], for its two slots, and
h[1][r][t]. n0 is all the noise that the detector is to expect; for a subblock of a frame, that is
frame.detector_n0. prior[t][bit] gives ln P(0)/P(1) of each bit beforehand. The bits then follow it too,
and bit_llr leaves out each bit's own. It returns a table:

  bits        a string of 0 and 1 for each stream
  bit_llr     [t][bit]: ln P(0)/P(1), with soft=true
  estimate    [t][n]: the filter's output          (linear detectors, OSIC)
  gain        [t][n]: how much the filter shrinks a symbol
  variance    [t][n]: the noise and interference that it leaves
  llr         [t][n]: the LLR that a subcarrier is active, or for
              mmse, zf and near-ml the largest term of its sum
  filter      [n][t][r]: the filter's matrix
  order       the antennas as they were detected   (OSIC)
  residual    [round][n][r]: y after each cancellation
  posterior   [t][n][label + 1], inactive last     (near-ml)
  candidates  [i][t][bit]: the five best           (ml, ml-brute)
  metrics     [i]: their squared distances
  list        [n][i][t]: each subcarrier's vectors (k-best)
  list_metrics [n][i]: their squared distances

The fast engine gives the first six. Where all antennas send one word, bits, bit_llr and candidates
have it at t = 1. Only ofdm-im, vblast and alamouti have llr. greedy also gives energy[1][n].
>> link = im.link{scheme="vblast", tx=1, rx=1}
show(link:detect{y={{0.5}}, h={{{1}}}, n0=1, soft=true})
== im.codebook(words, {bits=, index_bits=, joint=, variable=})
A scheme of your own, for `scheme`: a power of two of different words, up to 65536, at any scale.
Word i carries the bits of i - 1. With words[i][n] each antenna sends a word of its own. With
words[i][n][t] all send one together, and a link takes its tx from it.

The words may be lists, an array, a .npy, .mat or .npz file, or a function(bits, number) that gets
`bits` zeros and ones as a list, and their value, and returns that word.

  index_bits   how many of the first bits are index bits, or a list of them.
               Errors are counted by it, and mmse-llr decides them first.
  joint        true for [i][n][t] and false for [i][n]; it says whether a last
               axis of two reals is two antennas or {re, im}. Without it,
               imlab warns of what it took.
  variable     which array of a file to take

The fields are words (as sent), size, bits, n, tx, index_bits, rate (bits a subcarrier), min_distance
(with unit mean energy on a subcarrier) and diversity (for each receive antenna). codebook[i] is a word.
>> book = im.codebook({{1, 0}, {-1, 0}, {0, 1}, {0, -1}}, {index_bits=1})
print(book)
set{scheme=book}
== im.constellation{point, ...}
A constellation for `mod`, from its points in the order of their labels: a power of two of them,
up to 1024. It is scaled to unit mean energy. Given a name, it is that standard constellation.
Given a file's name, it reads the points: from a text or an .xlsx with the columns I and Q, and
perhaps their bits; from a text of numbers such as 1-2j; or from an array in a .npy, .npz, .mat or
.h5 file. {variable=} or {sheet=} chooses among several.
>> set{mod=im.constellation{{1, 0}, {0, 1}, {0, -1}, {-1, 0}}}
== im.channel{powers=, delays=}
A delay profile for `channel`. Each path fades independently, and the total power is scaled to 1.
Give the strengths as powers, powers_db or amplitudes, and the delays as delays (in samples, not
only whole ones) or delays_ns. Without delays the paths are one sample apart. A profile
shorter than 0.01 of its unit is refused, since its delays are most likely in seconds.
help("draws") is about a channel of measured or ray-traced values.
>> set{channel=im.channel{delays_ns={0, 200, 800}, powers_db={0, -3, -10}}}
== draws
im.channel{taps=} or im.channel{responses=} is a channel of your own draws, from an array or a .npy,
.npz, .mat or .h5 file. Frame i meets draw i, and after the last draw they begin again. channel.draws is
their number.

  taps         [draw][r][t][tap], one sample apart unless you give delays
               or delays_ns: one list, or an array with those of each
               draw, [draw][tap], or of each value of the taps
  responses    [draw][k][r][t], lowest frequency first, on nfft or on the
               used subcarriers
  axes         the array's own order, such as "r t tap draw" or "draw k"
  variable     which array of a file to take, such as "s.H", "c{2}" or
               "/group/H". A whole cell or struct array gives its arrays
               along a first axis.
  fft_order    true for responses that begin at 0 Hz
  normalise    "set" (the default) scales all draws alike to a mean power
               of 1 on the link's used subcarriers, "each" scales each, and
               false leaves them
  fingerprint  as a saved frame has it, to refuse a file that has changed

Once a point has used all draws, its interval is that for the kind of channel of which they are a
sample, and more frames do not narrow it. A point that is as precise as they allow stops with "draws".
>> fixed = im.channel{taps={1, 0.5, 0.2}}
set{tx=1, rx=1, channel=fixed}
== im.channel.load(path, {delay=, power=, columns=})
Reads a table of delay and power. The units come from its header, or from the options: delay is
"samples", "ns", "us", "ms" or "s", and power is "db", "linear" or "amplitude". columns={2, 3} says
which columns hold them, by number or by name, and sheet which worksheet of an .xlsx.
>> io.open("room.csv", "w"):write("delay (ns),power (dB)\n0,0\n150,-6\n"):close()
print(im.channel.load("room.csv"))
== im.estimator(name, function(y, pilots, n0, link), {options=, parallel=})
Your own channel estimator, for `estimator`, which then also takes its name. With pilot_spacing it
gets pilots among the data, and otherwise training symbols. s counts all OFDM symbols of one frame,
and k the used subcarriers.

  y[s][k][r]        what was received
  pilots[s][k][t]   what was sent as pilots or training, and 0 elsewhere
  n0                the variance of the thermal noise

It returns h[s][k][r][t], or a table with `h` and the `variance` of its error, which the detector is
then told. That is one number, or [k], [s][k] or [s][k][r][t]. Without it H is taken for exact.

In place of the function, give the path of a .py or .m file that defines estimate(y, pilots, n0,
link), or of a shared object built against <imlab/estimator.h>. In those two languages y and h have a
first axis b, for a batch of frames. The files and options are as for im.detector.
>> im.estimator("flat", function(y, pilots, n0, link)
  local h = y:reshape(#y * link.used):dot(pilots:reshape(#y * link.used)):conj()
  return im.zeros(#y, link.used, 1, 1) + h / pilots:abs2():sum()
end)
set{tx=1, rx=1, taps=1, estimator="flat", pilot_spacing=64}
== im.equalizer(name, function(y, h, n0, link), {options=, parallel=})
Your own equalizer, for `equalizer`, which then also takes its name. It gets y = Hx + w for one block
of cells: an OFDM symbol's used cells, or with "otfs" the whole frame's. The waveform's map is part of
H, and the noise w is white, with the variance n0.

  y[i]      i counts the cells, and within each the receive antennas
  h[i][j]   j counts the cells, and within each the transmit antennas

It returns a table with the unbiased `estimate` of each x[j] and the `variance` of its error, which
may be one number. Pilots have been taken off y, so x is 0 on cells without data. A frame's H may have
up to 16,777,216 values, which is 64 x 64 cells of OTFS with one antenna.

In place of the function, give the path of a .py or .m file that defines equalize(y, h, n0, link), or
of a shared object built against <imlab/equalizer.h>. In those two languages all arrays have a first
axis b, for the frame's blocks. The files and options are as for im.detector.
>> im.equalizer("zero-forcing", function(y, h, n0)
  local inverse = im.inverse(h)
  return {estimate = inverse * y, variance = n0 * inverse:abs2() * (im.zeros(#y).re + 1)}
end)
set{tx=1, rx=1, nfft=32, cp=8, taps=4, waveform="afdm", equalizer="zero-forcing"}
== im.stage(name, function(samples, random, n0, link), {options=, parallel=})
Your own step in the chain, for `tx_stage` or `rx_stage`, which then also take its name. The function
gets one frame's samples[antenna][i] with their prefixes, and returns them changed. On a full band
the sent samples have unit power, and the noise in the received ones has the variance n0 N/K.

random.normal(size, ...) gives CN(0,1) values, and random.uniform(size, ...) real ones between 0 and 1.
They follow from the seed and the frame, so that sweeps repeat and any frame can be replayed, which
math.random would not allow.

In place of the function, give the path of a .py or .m file that defines stage(samples, random, n0,
link), or of a shared object built against <imlab/stage.h>. They get the same random values, and are
loaded as the files of im.detector are. options are as there too.

In each frame imlab measures the stage's gain, which a perfect H then includes, and counts the rest
of its output as noise. Eb/N0 is that before the stage.
>> im.stage("hiss", function(samples, random)
  return samples + 0.1 * random.normal(table.unpack(samples.shape))
end)
set{tx_stage="hiss"}
== im.lut{row, ..., n=}
A look-up table for `lut`. Row i lists the active subcarriers for the index value i - 1. There
must be a power of two of rows, all different. n defaults to the largest index. A link that is
given a table takes its n and k, and keeps a copy of its rows.

lut[i] reads a row, lut[i] = {...} changes it, and lut:swap(i, j) exchanges two. The fields are
n, k, size, p1, min_distance (Hamming), use (how many rows use each subcarrier) and imbalance (the
largest use less the smallest).
>> lut = im.lut{{1, 3}, {2, 4}, {1, 4}, {2, 3}}
lut[4] = {1, 2}
print(lut)
== im.lut.paper(n, k)
The paper's Table I, for (4,2), or Table II, for (4,3).
>> print(im.lut.paper(4, 2))
== im.lut.combinatorial(n, k, size)
The first `size` patterns of the combinatorial number system: by default, as many as a link uses.
>> print(im.lut.combinatorial(8, 4, 8))
== im.lut.lexicographic(n, k, size)
The same in dictionary order.
>> print(im.lut.lexicographic(5, 2))
== im.lut.design{n=, k=, size=, seed=1}
Searches for a table of up to 4096 rows. It seeks a large minimum distance first, then even use of
the subcarriers, then labels that differ in few bits between near patterns.
>> print(im.lut.design{n=8, k=4, size=8})
== im.lut.load(path, {n=, base=, columns=})
Reads a table with one row of indices for each pattern. A file that has an index 0 counts from 0,
as IMToolkit's do. base=0 or base=1 settles it otherwise. columns lists those that hold the indices.
>> io.open("table.txt", "w"):write("0 1\n2 3\n0 2\n1 3\n"):close()
print(im.lut.load("table.txt"))
== im.detector(name, function(y, h, n0, link) ... end, {options=, parallel=})
Defines a detector, which links then take by its name or as this value. It gets one subblock,
y[n][r] and h[n][r][t], with the noise variance that receiver_noise chooses. It returns a table with
either x[t][n], the decided subblocks with 0 on inactive subcarriers, or bits, as link:detect does.

It may add bit_llr[t][bit]; without that, its bits count as LLRs of 4 or -4. Every other field must
be a number or an array, and shows in explain. Those of shape [t][n] can be plotted, and estimate,
gain, variance and llr become signals of the frame. With Alamouti, y and h are those of the
equivalent channel, with twice the receive antennas.

On a link with iterations it gets a fifth argument, prior[t][bit]: ln P(0)/P(1) by the decoder, and zeros
in the first round. Each bit_llr must then be extrinsic, which is the posterior less the bit's prior.

options are your own settings, such as {bits=8}: numbers, strings, true, false, and lists of numbers.
The function finds them in link.options. They show in labels, are saved with results, and a saved sweep
goes on only with the same ones. detector={name="mine", options={bits=4}} gives a link the same code
with other options.

parallel=true lets a sweep run it on all cores, each with a copy of its own, with the same counts. It must
then answer from its arguments alone, since what one copy keeps or counts does not reach the others.

In place of the function, give the path of a file, in the current folder or beside the script:

  "mine.py"   defines detect(y, h, n0, link) on a batch, y[b, n, r] and
              h[b, n, r, t], and returns a dict of the same fields, each
              with b in front; bits are then 0 and 1 in [b, t, bit]
  "mine.m"    the same in Octave, with a struct
  "mine.so"   is built against <imlab/detector.h>, and runs on all threads,
              where the others need parallel=true

Python and Octave keep running beside imlab, and start again after an edit. There, link has the
parameters, p1, p2, streams and points. It also has patterns[row, n], which is 1 where a row of the
look-up table is active, and words, laid out as in im.codebook, unless they exceed 2^20 values.
Only ofdm-im, vblast and alamouti have patterns.

After `import imlab`, a function of that Python program may stand in place of the file.
>> im.detector("inverse", function(y, h)
  local x = im.solve(h[1], y[1])
  return {x = {{x[1]}, {x[2]}}}
end)
set{scheme="vblast", detector="inverse"}
run()
== im.dataset(path, link, {snr=, frames=, seed=0, outputs=, grids=})
Writes training data to a .npz or .mat file, with a row b for each subblock, in the order of the frames:

  y[b, n, r], h[b, n, r, t]   as a detector gets them, in single precision
  bits[b, t, bit]             what was sent
  n0[b], snr[b]               N0F and Eb/N0
  detector_n0[b]              the noise variance that a detector is told
  points, patterns, words     as in the link of im.detector
  about                       the link and these options, as JSON

snr, or esn0, may be a list, and each value then gets that many frames of its own. The default seed
is not that of sweeps, so that a network is tested on frames that it has not seen. The other options
are engine and quiet. Memory stays the same for any number of frames. Past 2 GiB an array, a .mat has
them in parts: y_1, y_2 and so on.

With outputs=true it also has test vectors: what the link's detector makes of exactly that y and h,
in double precision and without priors. They are detector_bits, detector_bit_llr, and likewise each
value that the detector exposes, such as detector_estimate.

With grids=true it is for training an estimator, and a row b is a whole frame. It then has n0, snr,
about, and what im.estimator gets and should return:

  y[b, s, k, r], pilots[s, k, t]   what was received, and the pilots sent
  h[b, s, k, r, t]                 the true H, as its mean over each symbol
  data[s, k]                       1 on the cells over which the MSE is taken
>> im.dataset("training.npz", im.link{k=3, mod="qpsk"}, {snr={5, 10}, frames=20})
== im.batches(link, {snr=, frames=, count=, seed=0})
Training data without a file, for a `for` loop. Each batch has the arrays of im.dataset but `about`, and
takes its options but quiet. The first batch is what that file would hold, and each later one goes on with
the seed's next frames, so none comes twice. There are `count` batches, or without it no end of them.
One may have up to 1 GiB.
>> for batch in im.batches(im.link{}, {snr={5, 10}, frames=2, count=3}) do
  print(#batch.y, batch.bits[1][1])
end
]]
