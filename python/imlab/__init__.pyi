# tools/stubs.lua writes this file.
import builtins
from typing import Any, Iterator, overload

from numpy.typing import NDArray

from ._errors import Error as Error, ImlabWarning as ImlabWarning

_Array = NDArray[Any]
__version__: str

def help(topic: Any = ...) -> None: ...

class Channel:
    delays: Any
    draws: Any
    powers: Any
    unit: Any

class Codebook:
    bits: Any
    diversity: Any
    index_bits: Any
    min_distance: Any
    n: Any
    rate: Any
    size: Any
    tx: Any
    words: Any
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[Any]: ...

class Comparison:
    a: Frame
    antenna: Any
    b: Frame
    both: Any
    difference: Any
    differences: Any
    differs: Any
    frames: Any
    only_a: Any
    only_b: Any
    subblock: Any

class Constellation:
    bits: Any
    points: Any
    size: Any
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Any]: ...
    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[Any]: ...

class Detector:
    name: Any
    options: Any

class Equalizer:
    name: Any
    options: Any

class Estimator:
    name: Any
    options: Any

class Frame:
    amplified: _Array
    bit_llr: _Array
    bits: _Array
    clipped: _Array
    csi: _Array
    csi_noise: _Array
    decided: _Array
    decided_bits: _Array
    decoded: _Array
    detector_n0: Any
    done: Any
    equalized: _Array
    errors: Any
    esn0: Any
    estimate: _Array
    extrinsic: _Array
    faded: _Array
    gain: _Array
    h: _Array
    index: Any
    index_errors: Any
    link: Link
    llr: _Array
    message: _Array
    mistakes: Any
    n0: Any
    noise: _Array
    own_received: _Array
    own_sent: _Array
    passes: _Array
    phase: _Array
    prior: _Array
    received: _Array
    response: _Array
    round: Any
    rounds: Any
    samples: _Array
    seed: Any
    sent: _Array
    snr: Any
    spectrum: _Array
    spread: _Array
    stage: Any
    stages: Any
    stripped: _Array
    subcarriers: _Array
    symbol_errors: Any
    taps: _Array
    timing: _Array
    turned: _Array
    turned_h: _Array
    uncertainty: _Array
    variance: _Array
    x: _Array
    y: _Array
    def back(self, count: Any = ...) -> Frame: ...
    def copy(self) -> Frame:
        """An independent copy, at the same stage."""
    def explain(self, antenna: Any = ..., subblock: Any = ...) -> str:
        """A few lines of text: what was sent, what was decided, by what margin, and whether the index or a symbol was wrong."""
    def inspect(self, subblock: Any = ...) -> Any: ...
    def next(self) -> Frame:
        """Becomes the next frame, at the same stage, and forgets what was overwritten."""
    def next_error(self) -> Frame:
        """Becomes the next frame that has an error, run to its end."""
    def plot(
        self, kind: Any = ..., *, antenna: Any = ..., rx: Any = ..., subblock: Any = ...,
        value: Any = ..., frames: Any = ..., oversample: Any = ..., file: Any = ...,
        mode: Any = ..., window: Any = ..., title: Any = ..., xlabel: Any = ...,
        ylabel: Any = ..., xrange: Any = ..., yrange: Any = ..., size: Any = ...,
        font: Any = ..., fontsize: Any = ..., legend: Any = ..., preset: Any = ...,
        styles: Any = ...,
    ) -> Any:
        """Draws \"constellation\", \"llr\", \"histogram\", \"bit_llr\", \"grid\", \"errors\", \"exit\", \"channel\", \"pilots\", \"phase\", \"cells\", \"doppler\", \"matrix\", \"passes\", \"waveform\", \"spectrum\" or \"papr\". A window follows the frame as it changes."""
    def run(self, stage: Any = ..., round: Any = ...) -> Frame:
        """Runs to the end, or forward or back to \"start\" or to one of the stages that im.help(\"stages\") lists."""
    def save(self, path: Any = ..., *, outputs: Any = ..., **options: Any) -> Any:
        """Writes the signals so far to a .mat file, or a .lua script that restores the link and the frame."""
    def set(
        self, *, snr: Any = ..., detector: Any = ..., esn0: Any = ..., message: Any = ...,
        bits: Any = ..., x: Any = ..., subcarriers: Any = ..., spread: Any = ...,
        samples: Any = ..., sent: Any = ..., clipped: Any = ..., amplified: Any = ...,
        own_sent: Any = ..., taps: Any = ..., response: Any = ..., faded: Any = ...,
        phase: Any = ..., turned: Any = ..., turned_h: Any = ..., noise: Any = ...,
        received: Any = ..., timing: Any = ..., own_received: Any = ..., stripped: Any = ...,
        spectrum: Any = ..., csi: Any = ..., csi_noise: Any = ..., passes: Any = ...,
        equalized: Any = ..., uncertainty: Any = ..., y: Any = ..., h: Any = ...,
        prior: Any = ..., decided: Any = ..., estimate: Any = ..., gain: Any = ...,
        variance: Any = ..., llr: Any = ..., bit_llr: Any = ..., decided_bits: Any = ...,
        decoded: Any = ..., extrinsic: Any = ...,
    ) -> Frame:
        """Changes the SNR or the detector, or overwrites signals, and redoes the stages on the same draws."""
    def step(self, count: Any = ...) -> Frame:
        """Runs the next stage, or the next `count`. Like the other methods that move, it returns the frame."""

class Link:
    backoff: Any
    bits_per_frame: int
    cfo: Any
    channel: Any
    chirp: Any
    code: Any
    codebook: Any
    corr_rx: Any
    corr_tx: Any
    cp: Any
    csi_error: Any
    csi_q: Any
    dc_null: Any
    delay_spread: Any
    detector: Any
    doppler: Any
    doppler_model: Any
    efficiency: float
    equalizer: Any
    estimator: Any
    illegal: Any
    interleave: Any
    iterations: Any
    k: Any
    label: Any
    list: Any
    lut: Any
    mod: Any
    n: Any
    nfft: Any
    options: Any
    p1: int
    p2: int
    phase_noise: Any
    pilot_period: Any
    pilot_spacing: Any
    points: _Array
    receiver_noise: Any
    rician_k: Any
    rx: Any
    rx_stage: Any
    scheme: Any
    spacing: Any
    streams: int
    subblocks: int
    symbols: Any
    table: Any
    taps: Any
    tx: Any
    tx_stage: Any
    used: Any
    waveform: Any
    def best_pattern(self, scores: Any = ...) -> Any: ...
    def detect(
        self, y: Any = ..., h: Any = ..., n0: Any = ..., soft: Any = ..., prior: Any = ...,
        engine: Any = ...,
    ) -> Any:
        """Detects one subblock from y[n][r] and h[n][r][t]. Alamouti takes y[2][r], for its two slots, and h[1][r][t]. n0 is all the noise that the detector is to expect; for a subblock of a frame, that is frame.detector_n0. prior[t][bit] gives ln P(0)/P(1) of each bit beforehand."""
    def frame(self, snr: Any = ..., seed: Any = ..., index: Any = ..., *, esn0: Any = ...) -> Frame:
        """Makes one transmission over the link, to step through and inspect."""
    def n0(self, snr: Any = ...) -> float: ...
    def transmit(
        self, path: Any = ..., *, frames: Any = ..., seed: Any = ..., oversample: Any = ...,
        carrier: Any = ..., quiet: Any = ...,
    ) -> Any:
        """Writes frames 1 to `frames` of a seed for a radio or a loudspeaker, each behind a preamble."""
    def with_(
        self, *, scheme: Any = ..., tx: Any = ..., rx: Any = ..., n: Any = ..., k: Any = ...,
        mod: Any = ..., lut: Any = ..., detector: Any = ..., list: Any = ...,
        equalizer: Any = ..., illegal: Any = ..., nfft: Any = ..., used: Any = ...,
        dc_null: Any = ..., cp: Any = ..., spacing: Any = ..., interleave: Any = ...,
        symbols: Any = ..., waveform: Any = ..., chirp: Any = ..., channel: Any = ...,
        taps: Any = ..., delay_spread: Any = ..., rician_k: Any = ..., corr_tx: Any = ...,
        corr_rx: Any = ..., doppler: Any = ..., doppler_model: Any = ..., backoff: Any = ...,
        cfo: Any = ..., phase_noise: Any = ..., tx_stage: Any = ..., rx_stage: Any = ...,
        csi_q: Any = ..., csi_error: Any = ..., estimator: Any = ..., pilot_spacing: Any = ...,
        pilot_period: Any = ..., receiver_noise: Any = ..., code: Any = ...,
        iterations: Any = ..., label: Any = ...,
    ) -> Link:
        """A changed copy."""

class Lut:
    imbalance: Any
    k: Any
    min_distance: Any
    n: Any
    p1: Any
    size: Any
    use: Any
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[builtins.list[int]]: ...
    @overload
    def __getitem__(self, index: int) -> builtins.list[int]: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[builtins.list[int]]: ...
    def __setitem__(self, index: int, row: Any) -> None: ...
    def swap(self, a: Any = ..., b: Any = ...) -> Lut: ...

class Recording:
    ber: Any
    ber_high: Any
    ber_low: Any
    bits: Any
    cfo: Any
    clock: Any
    errors: Any
    esn0: Any
    evm: Any
    failing: Any
    fer: Any
    fer_high: Any
    fer_low: Any
    found: Any
    frame_errors: Any
    link: Link
    missed: Any
    snr: Any
    def channel(self) -> Channel:
        """The receiver's estimates of H in up to 1000 evenly spread frames, as a channel of responses."""
    def frame(self, i: Any = ...) -> Frame:
        """The i-th frame that was found, to step from the stage \"synchronise\". Its next and next_error go through the recording."""
    def plot(
        self, *values: Any, metric: Any = ..., axis: Any = ..., min_ber: Any = ...,
        logx: Any = ..., logy: Any = ..., file: Any = ..., mode: Any = ..., window: Any = ...,
        title: Any = ..., xlabel: Any = ..., ylabel: Any = ..., xrange: Any = ...,
        yrange: Any = ..., size: Any = ..., font: Any = ..., fontsize: Any = ...,
        legend: Any = ..., preset: Any = ..., styles: Any = ...,
    ) -> Any:
        """Draws its BER with the interval, with the options of result.plot."""
    def save(self, path: Any = ...) -> Any:
        """Saves its SNR and error rates as a curve of one point, in the formats of result.save."""

class Stage:
    name: Any
    options: Any

class Curve:
    label: str
    link: Link
    kind: str
    reason: Any
    snr: _Array
    esn0: _Array
    ber: _Array
    ber_low: _Array
    ber_high: _Array
    fer: _Array
    fer_low: _Array
    fer_high: _Array
    ser: _Array
    ser_low: _Array
    ser_high: _Array
    mse: _Array
    mse_low: _Array
    mse_high: _Array
    errors: _Array
    bits: _Array
    frame_errors: _Array
    frames: _Array
    index_errors: _Array
    symbol_errors: _Array
    word_errors: _Array
    seconds: _Array
    runs: _Array
    snr_low: _Array
    snr_high: _Array
    esn0_low: _Array
    esn0_high: _Array
    rate: _Array
    papr: _Array
    ccdf: _Array
    count: _Array
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Point]: ...
    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[Point]: ...
    def to_pandas(self) -> Any: ...
    def diversity(self, from_: Any = ..., to: Any = ...) -> Any: ...
    def plot(
        self, *curves: Any, metric: Any = ..., axis: Any = ..., logx: Any = ...,
        min_ber: Any = ..., logy: Any = ..., file: Any = ..., mode: Any = ...,
        window: Any = ..., title: Any = ..., xlabel: Any = ..., ylabel: Any = ...,
        xrange: Any = ..., yrange: Any = ..., size: Any = ..., font: Any = ...,
        fontsize: Any = ..., legend: Any = ..., preset: Any = ..., styles: Any = ...,
    ) -> Any:
        """Draws the curves, and any others that are listed."""
    def save(self, path: Any = ...) -> Any:
        """Writes .json, .csv or .mat, each of which im.load reads back whole."""
    def snr_at(self, ber: Any = ..., axis: Any = ...) -> Any:
        """The Eb/N0 at which the curve falls to this BER, interpolated in log BER, or nil if it does not."""

class Point:
    snr: Any
    esn0: Any
    ber: Any
    ber_low: Any
    ber_high: Any
    fer: Any
    fer_low: Any
    fer_high: Any
    ser: Any
    ser_low: Any
    ser_high: Any
    mse: Any
    mse_low: Any
    mse_high: Any
    errors: Any
    bits: Any
    frame_errors: Any
    frames: Any
    index_errors: Any
    symbol_errors: Any
    word_errors: Any
    seconds: Any
    runs: Any
    snr_low: Any
    snr_high: Any
    esn0_low: Any
    esn0_high: Any
    rate: Any
    papr: Any
    ccdf: Any
    count: Any
    axis: Any
    stop: Any
    method: Any
    warning: Any
    failing: Any
    link: Link
    def frame(self, i: Any = ...) -> Frame:
        """Opens the point's i-th failing frame, by default the first, run to its end."""

class Result:
    seed: Any
    engine: Any
    method: Any
    stop: Any
    snr: Any
    esn0: Any
    notes: Any
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Curve]: ...
    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> builtins.list[Curve]: ...
    def to_pandas(self) -> Any: ...
    def plot(
        self, *curves: Any, metric: Any = ..., axis: Any = ..., logx: Any = ...,
        min_ber: Any = ..., logy: Any = ..., file: Any = ..., mode: Any = ...,
        window: Any = ..., title: Any = ..., xlabel: Any = ..., ylabel: Any = ...,
        xrange: Any = ..., yrange: Any = ..., size: Any = ..., font: Any = ...,
        fontsize: Any = ..., legend: Any = ..., preset: Any = ..., styles: Any = ...,
    ) -> Any:
        """Draws the curves, and any others that are listed."""
    def save(self, path: Any = ...) -> Any:
        """Writes .json, .csv or .mat, each of which im.load reads back whole."""

rank: int
ranks: int
version: str
def array(lists: Any = ..., dimensions: Any = ...) -> Any:
    """An array of up to four dimensions, from nested lists."""
def batches(
    link: Any = ..., *, snr: Any = ..., frames: Any = ..., count: Any = ...,
    seed: Any = ..., esn0: Any = ..., engine: Any = ..., outputs: Any = ...,
    grids: Any = ...,
) -> Iterator[Any]:
    """Training data without a file, for a `for` loop."""
def codebook(
    words: Any = ..., *, bits: Any = ..., index_bits: Any = ..., joint: Any = ...,
    variable: Any = ...,
) -> Codebook:
    """A scheme of your own, for `scheme`: a power of two of different words, up to 65536, at any scale."""
def compare(
    link_a: Any = ..., link_b: Any = ..., *, snr: Any = ..., frames: Any = ...,
    seed: Any = ..., tolerance: Any = ..., esn0: Any = ...,
) -> Comparison:
    """Runs two links that carry the same bits on the same frames, and counts the subblocks that are wrong in only_a, only_b and both."""
def complex(re: Any = ..., im: Any = ...) -> Any:
    """A complex number, with re, im and the operators and methods of arrays."""
def complexity(*links: Any, vary: Any = ..., **options: Any) -> Any:
    """The complex multiplications for one subcarrier, by the name of each built-in detector that suits the link."""
def constellation(*points: Any, variable: Any = ..., sheet: Any = ..., **options: Any) -> Constellation:
    """A constellation for `mod`, from its points in the order of their labels: a power of two of them, up to 1024. It is scaled to unit mean energy."""
def curve(snr: Any = ..., ber: Any = ..., label: Any = ..., **options: Any) -> Curve:
    """A curve from your own numbers, as lists or arrays, to plot, save and compare with others."""
def dataset(
    path: Any = ..., link: Any = ..., *, snr: Any = ..., frames: Any = ..., seed: Any = ...,
    outputs: Any = ..., grids: Any = ..., esn0: Any = ..., engine: Any = ...,
    quiet: Any = ...,
) -> Any:
    """Writes training data to a .npz or .mat file, with a row b for each subblock, in the order of the frames:    y[b, n, r], h[b, n, r, t]   as a detector gets them, in single precision   bits[b, t, bit]             what was sent   n0[b], snr[b]               N0F and Eb/N0   detector_n0[b]              the noise variance that a detector is told   points, patterns, words     as in the link of im.detector   about                       the link and these options, as JSON  snr, or esn0, may be a list, and each value then gets that many frames of its own."""
def detector(name: Any = ..., function: Any = ..., *, options: Any = ..., parallel: Any = ...) -> Detector:
    """Defines a detector, which links then take by its name or as this value."""
def equalizer(name: Any = ..., function: Any = ..., *, options: Any = ..., parallel: Any = ...) -> Equalizer:
    """Your own equalizer, for `equalizer`, which then also takes its name."""
def estimator(name: Any = ..., function: Any = ..., *, options: Any = ..., parallel: Any = ...) -> Estimator:
    """Your own channel estimator, for `estimator`, which then also takes its name."""
def eye(size: Any = ...) -> _Array:
    """The identity matrix."""
def fft(x: Any = ...) -> _Array:
    """The unscaled Fourier transform along the last dimension."""
def figure(
    *panels: Any, columns: Any = ..., file: Any = ..., title: Any = ..., legend: Any = ...,
    mode: Any = ..., window: Any = ..., size: Any = ..., font: Any = ...,
    fontsize: Any = ..., preset: Any = ...,
) -> Any:
    """Several plots on one page or in one window, lettered (a), (b) and so on."""
def gain(curve_a: Any = ..., curve_b: Any = ..., ber: Any = ...) -> Any:
    """How many dB less curve_a needs than curve_b at this BER, then the two ends of its 95 % interval."""
def ifft(x: Any = ...) -> _Array:
    """Its inverse, which divides by the length."""
def inverse(a: Any = ...) -> _Array:
    """The inverse of a square matrix."""
def link(
    *, scheme: Any = ..., tx: Any = ..., rx: Any = ..., n: Any = ..., k: Any = ...,
    mod: Any = ..., lut: Any = ..., detector: Any = ..., list: Any = ...,
    equalizer: Any = ..., illegal: Any = ..., nfft: Any = ..., used: Any = ...,
    dc_null: Any = ..., cp: Any = ..., spacing: Any = ..., interleave: Any = ...,
    symbols: Any = ..., waveform: Any = ..., chirp: Any = ..., channel: Any = ...,
    taps: Any = ..., delay_spread: Any = ..., rician_k: Any = ..., corr_tx: Any = ...,
    corr_rx: Any = ..., doppler: Any = ..., doppler_model: Any = ..., backoff: Any = ...,
    cfo: Any = ..., phase_noise: Any = ..., tx_stage: Any = ..., rx_stage: Any = ...,
    csi_q: Any = ..., csi_error: Any = ..., estimator: Any = ..., pilot_spacing: Any = ...,
    pilot_period: Any = ..., receiver_noise: Any = ..., code: Any = ...,
    iterations: Any = ..., label: Any = ...,
) -> Link:
    """Makes a link: one whole set of parameters, which you can read as its fields but not change."""
def load(path: Any = ..., **options: Any) -> Any:
    """By the file's extension:    .json                  a result   .csv .tsv .txt .dat    a result: a saved one, or a table of error rates."""
def papr(
    *links: Any, frames: Any = ..., oversample: Any = ..., vary: Any = ..., seed: Any = ...,
    plot: Any = ..., save: Any = ..., quiet: Any = ...,
) -> Result:
    """How often an OFDM symbol's peak power lies far above its mean, which an amplifier must allow for."""
def plot(
    *values: Any, metric: Any = ..., axis: Any = ..., min_ber: Any = ..., logx: Any = ...,
    logy: Any = ..., file: Any = ..., mode: Any = ..., window: Any = ..., title: Any = ...,
    xlabel: Any = ..., ylabel: Any = ..., xrange: Any = ..., yrange: Any = ...,
    size: Any = ..., font: Any = ..., fontsize: Any = ..., legend: Any = ...,
    preset: Any = ..., styles: Any = ..., **options: Any,
) -> Any:
    """Draws curves and results together, with the options of result.plot."""
def qr(a: Any = ...) -> Any:
    """q and r, of the smaller size, with a = q r."""
def range(from_: Any = ..., to: Any = ..., step: Any = ...) -> Any:
    """The numbers from `from` to `to`, both included."""
def rate(
    link: Any = ..., snr: Any = ..., *, frames: Any = ..., seed: Any = ...,
    threads: Any = ..., engine: Any = ..., save: Any = ..., **options: Any,
) -> Curve:
    """The highest rate at which a good code could correct this detector's errors, as a curve whose points have `rate` in bit/s/Hz."""
def receive(
    path: Any = ..., link: Any = ..., *, seed: Any = ..., sample_rate: Any = ...,
    carrier: Any = ..., frames: Any = ..., engine: Any = ..., quiet: Any = ...,
) -> Recording:
    """Finds the frames of link.transmit in a recording, and runs the link's receiver on them."""
def required_snr(
    *links: Any, ber: Any = ..., within: Any = ..., fer: Any = ..., vary: Any = ...,
    method: Any = ..., max_frames: Any = ..., seed: Any = ..., threads: Any = ...,
    engine: Any = ..., plot: Any = ..., save: Any = ..., quiet: Any = ...,
) -> Result:
    """Finds the Eb/N0 at which each link has this BER, or with fer this frame error rate, to within so many dB. r[i][1] has snr, and snr_low and snr_high, its 95 % interval."""
def save(path: Any = ..., value: Any = ...) -> Any:
    """Saves a result, a curve, a frame or an array as their own methods do, or a table of named arrays as a .mat file."""
def solve(a: Any = ..., b: Any = ...) -> _Array:
    """The x with a x = b, for a square matrix and a vector or a matrix."""
def spectrum(link: Any = ...) -> Any:
    """The ways to mistake one subblock for another, which set the BER of ML detection: a list with distance (squared), subcarriers (on how many the two differ), diversity, and as means for one subblock sent, pairs and bit_errors."""
def stage(name: Any = ..., function: Any = ..., *, options: Any = ..., parallel: Any = ...) -> Stage:
    """Your own step in the chain, for `tx_stage` or `rx_stage`, which then also take its name."""
def svd(a: Any = ...) -> Any: ...
def sweep(
    *links: Any, snr: Any = ..., esn0: Any = ..., vary: Any = ..., method: Any = ...,
    seed: Any = ..., threads: Any = ..., engine: Any = ..., plot: Any = ...,
    save: Any = ..., quiet: Any = ..., frames: Any = ..., errors: Any = ...,
    frame_errors: Any = ..., precision: Any = ..., max_frames: Any = ...,
    seconds: Any = ..., min_ber: Any = ...,
) -> Result:
    """Measures the BER of each link at each Eb/N0 in snr, with a live table and live curves, and returns a result."""
def theory(link: Any = ..., kind: Any = ..., snr: Any = ..., *, label: Any = ..., **options: Any) -> Curve:
    """A curve from a formula."""
def zeros(size: Any = ..., *more: Any) -> _Array:
    """A complex array of zeros."""

class _ChannelFunctions:
    def __call__(
        self, powers: Any = ..., delays: Any = ..., *, powers_db: Any = ...,
        amplitudes: Any = ..., delays_ns: Any = ..., taps: Any = ..., responses: Any = ...,
        axes: Any = ..., variable: Any = ..., normalise: Any = ..., fft_order: Any = ...,
        fingerprint: Any = ...,
    ) -> Channel:
        """A delay profile for `channel`. Each path fades independently, and the total power is scaled to 1. Give the strengths as powers, powers_db or amplitudes, and the delays as delays (in samples, not only whole ones) or delays_ns."""
    def load(
        self, path: Any = ..., *, delay: Any = ..., power: Any = ..., columns: Any = ...,
        **options: Any,
    ) -> Channel:
        """Reads a table of delay and power."""

channel: _ChannelFunctions

class _LutFunctions:
    def __call__(self, *rows: Any, n: Any = ..., **options: Any) -> Lut:
        """A look-up table for `lut`. Row i lists the active subcarriers for the index value i - 1. There must be a power of two of rows, all different."""
    def combinatorial(self, n: Any = ..., k: Any = ..., size: Any = ...) -> Lut:
        """The first `size` patterns of the combinatorial number system: by default, as many as a link uses."""
    def design(self, n: Any = ..., k: Any = ..., size: Any = ..., seed: Any = ...) -> Lut:
        """Searches for a table of up to 4096 rows."""
    def lexicographic(self, n: Any = ..., k: Any = ..., size: Any = ...) -> Lut:
        """The same in dictionary order."""
    def load(
        self, path: Any = ..., *, n: Any = ..., base: Any = ..., columns: Any = ...,
        **options: Any,
    ) -> Lut:
        """Reads a table with one row of indices for each pattern."""
    def paper(self, n: Any = ..., k: Any = ...) -> Lut: ...

lut: _LutFunctions

class _MathFunctions:
    pi: float
    def abs(self, x: Any = ...) -> Any: ...
    def angle(self, x: Any = ...) -> Any: ...
    def ceil(self, x: Any = ...) -> Any: ...
    def conj(self, x: Any = ...) -> Any: ...
    def cos(self, x: Any = ...) -> Any: ...
    def db2mag(self, x: Any = ...) -> Any: ...
    def db2pow(self, x: Any = ...) -> Any: ...
    def erfc(self, x: Any = ...) -> Any: ...
    def exp(self, x: Any = ...) -> Any: ...
    def floor(self, x: Any = ...) -> Any: ...
    def imag(self, x: Any = ...) -> Any: ...
    def linspace(self, from_: Any = ..., to: Any = ..., count: Any = ...) -> Any: ...
    def log(self, x: Any = ...) -> Any: ...
    def log10(self, x: Any = ...) -> Any: ...
    def log2(self, x: Any = ...) -> Any: ...
    def mag2db(self, x: Any = ...) -> Any: ...
    def max(self, x: Any = ..., *more: Any) -> Any: ...
    def mean(self, x: Any = ...) -> Any: ...
    def min(self, x: Any = ..., *more: Any) -> Any: ...
    def pow2db(self, x: Any = ...) -> Any: ...
    def qfunc(self, x: Any = ...) -> Any: ...
    def real(self, x: Any = ...) -> Any: ...
    def round(self, x: Any = ...) -> Any: ...
    def sin(self, x: Any = ...) -> Any: ...
    def slice(self, x: Any = ..., from_: Any = ..., to: Any = ..., step: Any = ...) -> Any: ...
    def sqrt(self, x: Any = ...) -> Any: ...
    def sum(self, x: Any = ...) -> Any: ...
    def tan(self, x: Any = ...) -> Any: ...

math: _MathFunctions
