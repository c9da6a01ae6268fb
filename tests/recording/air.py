"""What lies between a transmitter's file and a receiver's, in NumPy and apart from imlab's code.

Usage: air.py IN.cf32 OUT.cf32 NAME=VALUE...; see `Air` for the names.
"""
import sys
from dataclasses import dataclass

import numpy as np
from scipy.signal import resample


@dataclass
class Air:
    tx: float = 1
    rx: float = 1
    loops: float = 1
    start: float = 0  # samples that are lost at the start; silence comes first if it is negative
    taps: float = 1  # of equal power; one tap between two single antennas is 1
    period: float = 0  # samples after which the taps are drawn anew
    spaced: float = 1  # samples from tap to tap
    cfo: float = 0  # turns a sample
    ppm: float = 0  # by which the receiver's clock is fast
    noise: float = 0  # its variance, over the mean power of one transmit antenna
    gain: float = 1
    dc: float = 0  # over the root of that power
    clip: float = np.inf  # likewise
    swap: float = 0
    seed: float = 1


def gaussian(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def fade(x: np.ndarray, air: Air, rng: np.random.Generator) -> np.ndarray:
    """From x[i, t] to y[i, r]."""
    rx, taps, period = int(air.rx), int(air.taps), int(air.period) or len(x)
    if x.shape[1] * rx * taps == 1:
        return x
    y = np.zeros((len(x) + taps * int(air.spaced), rx), complex)
    for first in range(0, len(x), period):
        piece = x[first:first + period]
        for tap, h in enumerate(gaussian(rng, taps, x.shape[1], rx) / np.sqrt(taps)):
            at = first + tap * int(air.spaced)
            y[at:at + len(piece)] += piece @ h
    return y


def through(x: np.ndarray, air: Air) -> np.ndarray:
    rng = np.random.default_rng(int(air.seed))
    x = np.tile(x / np.sqrt(np.mean(abs(x) ** 2)), (int(air.loops), 1))
    y = fade(x, air, rng)
    y = np.pad(y, ((max(0, -int(air.start)), 64), (0, 0)))[max(0, int(air.start)):]
    if air.ppm:  # the length is padded so that the new one is whole
        clock = air.ppm / 1e6
        whole = round(np.ceil(len(y) * abs(air.ppm) / 1e6) * 1e6 / abs(air.ppm))
        padded = np.pad(y, ((0, whole - len(y)), (0, 0)))
        y = resample(padded, round(whole * (1 + clock)))[:round(len(y) * (1 + clock))]
    y = y * np.exp(2j * np.pi * air.cfo * np.arange(len(y)))[:, None]
    y = y + np.sqrt(air.noise) * gaussian(rng, *y.shape) + air.dc * np.exp(1j)
    y = np.clip(y.real, -air.clip, air.clip) + 1j * np.clip(y.imag, -air.clip, air.clip)
    return air.gain * (y.imag + 1j * y.real if air.swap else y)


if __name__ == "__main__":
    settings = Air(**{name: float(value) for name, value in (a.split("=") for a in sys.argv[3:])})
    sent = np.fromfile(sys.argv[1], np.complex64).reshape(-1, int(settings.tx))
    through(sent.astype(complex), settings).astype(np.complex64).tofile(sys.argv[2])
