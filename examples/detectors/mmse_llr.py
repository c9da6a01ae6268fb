"""The MMSE-LLR detector in NumPy, for a whole batch of subblocks at once."""

from typing import Any

import numpy as np


def detect(y: np.ndarray, h: np.ndarray, n0: float, link: Any) -> dict[str, np.ndarray]:
    """Takes y[b, n, r] and h[b, n, r, t]. Returns x[b, t, n], and what led to it."""
    rho = link.k / link.n / n0
    adjoint = h.conj().swapaxes(-1, -2)
    inverse = np.linalg.inv(adjoint @ h + np.eye(link.tx) / rho)
    diagonal = np.einsum("bntt->btn", inverse).real
    estimate = np.einsum("bnts,bns->btn", inverse, np.einsum("bntr,bnr->bnt", adjoint, y))
    gain = 1 - diagonal / rho
    variance = n0 * gain * diagonal

    # fit[b, t, n, m]: ln of how much likelier symbol m is than an empty subcarrier
    miss = abs(estimate[..., None] - gain[..., None] * link.points) ** 2
    fit = (abs(estimate[..., None]) ** 2 - miss) / variance[..., None]
    best = fit.max(axis=-1)
    llr = best + np.log(np.exp(fit - best[..., None]).sum(axis=-1))

    # link.patterns[row, n] is 1 where that row of the look-up table is active.
    active = link.patterns[(llr @ link.patterns.T).argmax(axis=-1)]
    x = active * link.points[fit.argmax(axis=-1)]
    return {"x": x, "estimate": estimate, "gain": gain, "variance": variance, "llr": llr}
