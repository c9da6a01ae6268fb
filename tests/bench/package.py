"""package.py sweep SNR FRAMES: the frames a second of the first row's sweep, from Python.

package.py call: the milliseconds of a small call, and the frames a second of im.batches.
"""

import sys
import time

import imlab as im

link = im.link(tx=4, rx=4, k=3, mod="qpsk")
im.sweep(link, snr=0, frames=8, quiet=True)  # the first call loads code


def seconds(action, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        action()
    return (time.perf_counter() - start) / repeats


if sys.argv[1] == "sweep":
    snr, frames = float(sys.argv[2]), int(sys.argv[3])
    print(frames / seconds(lambda: im.sweep(link, snr=snr, frames=frames, threads=1, quiet=True)))
else:
    batches = im.batches(link, snr=10, frames=20)
    print(1000 * seconds(lambda: link.n0(10), 5000), 20 / seconds(lambda: next(batches), 100))
