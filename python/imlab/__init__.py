"""MIMO-OFDM with index modulation: the functions of the imlab program, from Python.

    import imlab as im
    link = im.link(tx=4, rx=4, k=3, mod="qpsk")
    link.frame(snr=10).run().y
    im.sweep(link, snr=range(0, 21, 5))[0].ber

im.help() lists the topics of the help, and im.help("sweep") explains one.
"""

import builtins as _builtins

from ._api import public_names as _public_names

_names = _public_names()
globals().update(_names)
# `from imlab import *` must not replace Python's range with one that includes its end.
__all__ = sorted(set(_names) - set(dir(_builtins)))
__version__ = _names["version"]
