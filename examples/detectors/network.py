"""A detector that learns: a network with one hidden layer, trained as this file is loaded."""

from typing import Any

import numpy as np

HIDDEN, STEPS, BATCH, LEARNING_RATE = 64, 20000, 128, 0.01


def features(y: np.ndarray, h: np.ndarray) -> np.ndarray:
    """All that y and H say about one antenna: its channel's length, and y along that channel."""
    length = np.linalg.norm(h[..., 0], axis=-1)
    along = (h[..., 0].conj() * y).sum(axis=-1) / length
    return np.concatenate([along.real, along.imag, length], axis=-1).astype(np.float32)


def forward(weights: list[np.ndarray], inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns the hidden layer, and a score for each word that may have been sent."""
    hidden = np.maximum(inputs @ weights[0] + weights[1], 0)
    return hidden, hidden @ weights[2] + weights[3]


def gradients(weights: list[np.ndarray], inputs: np.ndarray, sent: np.ndarray) -> list[np.ndarray]:
    """Of the cross-entropy between the scores' softmax and the words that were sent."""
    hidden, scores = forward(weights, inputs)
    outer = np.exp((scores - scores.max(axis=1, keepdims=True)).clip(min=-30))
    outer /= outer.sum(axis=1, keepdims=True)
    outer[np.arange(len(sent)), sent] -= 1
    inner = outer @ weights[2].T * (hidden > 0)
    return [inputs.T @ inner, inner.sum(axis=0), hidden.T @ outer, outer.sum(axis=0)]


def train(inputs: np.ndarray, sent: np.ndarray, words: int) -> list[np.ndarray]:
    """Adam, at a rate that falls to zero."""
    random = np.random.default_rng(1)
    shapes = [(inputs.shape[1], HIDDEN), (HIDDEN,), (HIDDEN, words), (words,)]
    weights = [random.normal(0, shape[0] ** -0.5, shape).astype(np.float32) for shape in shapes]
    means, squares = [0 * w for w in weights], [0 * w for w in weights]
    for step in range(STEPS):
        rows = random.integers(len(sent), size=BATCH)
        for i, gradient in enumerate(gradients(weights, inputs[rows], sent[rows])):
            means[i] += 0.1 * (gradient - means[i])
            squares[i] += 0.01 * (gradient**2 - squares[i])
            weights[i] -= LEARNING_RATE * (1 - step / STEPS) * means[i] / (squares[i] ** 0.5 + 1e-6)
        if (step + 1) % (STEPS // 4) == 0:
            wrong = forward(weights, inputs[::50])[1].argmax(axis=1) != sent[::50]
            print(f"step {step + 1} of {STEPS}: {wrong.mean():.2%} of the words are wrong")
    return weights


DATA = np.load("training.npz")
BITS = DATA["bits"][:, 0]
SENT = BITS @ 2 ** np.arange(BITS.shape[1])[::-1]  # word i carries the bits of i
WEIGHTS = train(features(DATA["y"], DATA["h"]), SENT, len(DATA["words"]))


def detect(y: np.ndarray, h: np.ndarray, n0: float, link: Any) -> dict[str, np.ndarray]:
    scores = forward(WEIGHTS, features(y, h))[1]
    return {"x": link.words[scores.argmax(axis=1), None, :]}
