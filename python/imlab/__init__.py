"""MIMO-OFDM with index modulation: the functions of the imlab program, from Python.

    import imlab as im
    link = im.link(tx=4, rx=4, k=3, mod="qpsk")
    link.frame(snr=10).run().y
    im.sweep(link, snr=range(0, 21, 5))[0].ber

im.help() lists the topics of the help, and im.help("sweep") explains one.
"""

from ._api import public_names as _public_names

_names = _public_names()
globals().update(_names)
__all__ = sorted(_names)
__version__ = _names["version"]
