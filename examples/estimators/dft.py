"""A channel estimator that knows only that the echoes end within the prefix.

H is then the Fourier transform of at most cp + 1 taps. Fitting those few to the pilots averages out
noise that straight lines keep, and follows H exactly between them. In time, straight lines remain.
"""

from typing import Any

import numpy as np


def frequencies(link: Any) -> Any:
    """Of the used subcarriers, in turns for each sample of delay."""
    k = np.arange(link.used)
    k = k + link.dc_null * (2 * k >= link.used)
    return (k + (link.nfft - link.used) // 2 - link.nfft // 2) / link.nfft


def estimate(y: Any, pilots: Any, n0: float, link: Any) -> dict[str, Any]:
    taps = link.options.get("taps", link.cp + 1)
    dft = np.exp(-2j * np.pi * np.outer(frequencies(link), np.arange(taps)))
    h = np.zeros(y.shape + (link.tx,), complex)
    variance = np.zeros(h.shape)
    for t in range(link.tx):
        times = np.flatnonzero(pilots[:, :, t].any(axis=1))
        for number, s in enumerate(times):
            k = np.flatnonzero(pilots[s, :, t])
            seen = pilots[s, k, t, None] * dft[k]
            # The taps' covariance after the fit, if each has the power 1 / taps before it.
            left = np.linalg.inv(seen.conj().T @ seen / n0 + taps * np.eye(taps))
            fitted = dft @ (left @ seen.conj().T @ y[:, s, k] / n0)
            error = np.sum(dft @ left * dft.conj(), axis=1).real
            share = np.interp(np.arange(len(pilots)), times, np.eye(len(times))[number])
            h[..., t] += share[:, None, None] * fitted[:, None]
            variance[..., t] += np.outer(share**2, error)[..., None]
    return {"h": h, "variance": variance}
