"""Random numbers for compiled code.

A stream is the state of NumPy's SFC64 generator, seeded by NumPy and stepped inline. Calling NumPy's
`Generator` from Numba costs several times as much per number, and most of its methods need allocation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    """An independent stream, seeded from `rng`."""
    return np.random.SFC64(rng.integers(2**63, size=2)).state["state"]["state"].copy()


@kernel
def uniform(stream: Stream) -> float:
    """Uniform on [0, 1)."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    bits = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits
    stream[3] = counter + np.uint64(1)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def below(stream: Stream, count: int) -> int:
    """Uniform on 0 to `count` - 1."""
    return int(uniform(stream) * count)


@kernel
def exponential(stream: Stream) -> float:
    return -math.log(1.0 - uniform(stream))


@phase
def normal(stream: Stream) -> float:
    """Standard normal, by the polar method."""
    while True:
        x, y = 2.0 * uniform(stream) - 1.0, 2.0 * uniform(stream) - 1.0
        square = x * x + y * y
        if 0.0 < square < 1.0:
            return x * math.sqrt(-2.0 * math.log(square) / square)


@phase
def gamma(stream: Stream, shape: float) -> float:
    """Gamma with rate 1, by Marsaglia and Tsang's method."""
    boost = 1.0
    if shape < 1.0:
        boost = (1.0 - uniform(stream)) ** (1.0 / shape)
        shape += 1.0
    centre = shape - 1.0 / 3.0
    spread = 1.0 / math.sqrt(9.0 * centre)
    while True:
        z = normal(stream)
        root = 1.0 + spread * z
        cube = root * root * root
        if cube > 0.0 and -exponential(stream) < 0.5 * z * z + centre * (1.0 - cube + math.log(cube)):
            return max(boost * centre * cube, 1e-200)


@phase
def erlang(stream: Stream, count: int) -> float:
    """The sum of `count` exponentials."""
    if count > 16:
        return gamma(stream, float(count))
    product = 1.0
    for _ in range(count):
        product *= 1.0 - uniform(stream)
    return -math.log(product)


@kernel
def beta(stream: Stream, a: float, b: float) -> float:
    x = gamma(stream, a)
    return x / (x + gamma(stream, b))


@phase
def poisson_from(stream: Stream, mean: float, least: int) -> int:
    """A Poisson count, given that it is at least `least`."""
    if mean >= least:
        while True:
            count, waited = 0, exponential(stream)
            while waited < mean:
                count += 1
                waited += exponential(stream)
            if count >= least:
                return count
    total, term, count = 1.0, 1.0, least
    while term > 1e-17:
        count += 1
        term *= mean / count
        total += term
    left, term, count = uniform(stream) * total - 1.0, 1.0, least
    while left > 0.0 and term > 1e-17:
        count += 1
        term *= mean / count
        left -= term
    return count


@kernel
def accepts(stream: Stream, log_ratio: float) -> bool:
    """The Metropolis decision. A ratio that is not a number is a rejection."""
    return log_ratio >= 0.0 or uniform(stream) < math.exp(log_ratio)
