"""The linear MMSE equalizer among the cells, in the form in which papers on OTFS write it.

Unlike the built-in "mmse", it gives each cell a variance of its own. It inverts the whole of H, so
its time grows with the cube of a block's cells.
"""

from typing import Any

import numpy as np


def equalize(y: Any, h: Any, n0: float, link: Any) -> dict[str, Any]:
    power = np.mean(abs(link.words) ** 2) if "words" in link else link.k / link.n
    adjoint = h.conj().transpose(0, 2, 1)
    covariance = np.linalg.inv(adjoint @ h / n0 + np.eye(h.shape[2]) / power)
    biased = (covariance @ (adjoint @ y[..., None]))[..., 0] / n0
    error = np.einsum("bjj->bj", covariance).real
    gain = np.maximum(1 - error / power, 1e-12)  # what is left of x in its own estimate
    return {"estimate": biased / gain, "variance": error / gain}
