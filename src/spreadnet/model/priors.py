"""Prior distributions: their text form and their defaults."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from spreadnet.errors import InputError
from spreadnet.text import quoted

FAMILIES = {
    "beta": "gamma",
    "mu": "gamma",
    "gamma": "beta",
    "p": "beta",
    "spreader_shape": "gamma",
    "recipient_shape": "gamma",
    "outside_rate": "gamma",
    "decay_time": "gamma",
    "decay_power": "gamma",
    "rise_time": "gamma",
    "recorded": "beta",
    "beta_shape": "gamma",
}

# The priors of shapes are cut off here. Infections with no delay at all could otherwise drive a shape to 0, where
# the likelihood has no bound.
LEAST_SHAPE = 0.001

_FORM = re.compile(r"\s*(\w+)\s*\(([^,()]*),([^,()]*)\)\s*")

PriorsLike = str | Iterable[str] | Mapping[str, str] | None


class Prior(NamedTuple):
    """Gamma(shape `a`, rate `b`) or Beta(`a`, `b`). Gamma(0, 0) stands for the density 1/x."""

    family: str
    a: float
    b: float

    def __str__(self) -> str:
        return f"{self.family}({self.a:.6g},{self.b:.6g})" if self.a else "1/x"

    def distribution(self) -> Any:
        """The SciPy distribution, or None for the improper prior."""
        from scipy import stats

        if self.family == "beta":
            return stats.beta(self.a, self.b)
        return stats.gamma(self.a, scale=1 / self.b) if self.a else None


def parse_prior(name: str, text: str) -> Prior:
    shown = quoted(f"{name}={text}")
    if name not in FAMILIES:
        raise InputError(f"--prior {shown}: the name must be one of {', '.join(FAMILIES)}")
    family, found = FAMILIES[name], _FORM.fullmatch(str(text))
    if not found or found[1].lower() != family:
        arguments = "shape,rate" if family == "gamma" else "a,b"
        raise InputError(f"--prior {shown}: write it as {name}={family}({arguments})")
    try:
        a, b = float(found[2]), float(found[3])
    except ValueError:
        a = b = math.nan
    if not (0 < a < math.inf and 0 < b < math.inf):
        raise InputError(f"--prior {shown}: both numbers must be positive and finite")
    return Prior(family, a, b)


def prior_texts(given: PriorsLike) -> dict[str, str]:
    """Checked priors by name, from "mu=gamma(2,1)", a list of such, or {"mu": "gamma(2,1)"}."""
    if isinstance(given, Mapping):
        given = [f"{name}={text}" for name, text in given.items()]
    texts: dict[str, str] = {}
    for line in [given] if isinstance(given, str) else given or []:
        name, equals, text = str(line).partition("=")
        name = name.strip().lower()
        if not equals:
            raise InputError(f"--prior {quoted(line)}: write it like 'mu=gamma(2,1)'")
        if name in texts:
            raise InputError(f"--prior {quoted(line)}: {name} has a prior already")
        parse_prior(name, text)
        texts[name] = "".join(text.lower().split())
    return texts


def default_priors(size: int, typical_time: float, *, proper_beta: bool) -> dict[str, Prior]:
    """Weak priors under which no result depends on the unit of time.

    The density 1/β gives an improper posterior once the network may have caused no infection, or when unequal
    rates meet tied times. Those models ask for `proper_beta`, which is scaled by the data's `typical_time`.
    """
    vague_rate = Prior("gamma", 0.5, typical_time / 200)
    return {
        "beta": vague_rate if proper_beta else Prior("gamma", 0.0, 0.0),
        "mu": Prior("gamma", 1.0, 0.2),
        "gamma": Prior("beta", 1.0, 1.0),
        "p": Prior("beta", 1.0, max(1.0, (size - 1) / 10)),
        "spreader_shape": Prior("gamma", 1.0, 0.2),
        "recipient_shape": Prior("gamma", 1.0, 0.2),
        "outside_rate": vague_rate,
        "decay_time": Prior("gamma", 0.5, 0.05 / typical_time),
        "decay_power": Prior("gamma", 2.0, 2.0),
        "rise_time": Prior("gamma", 0.25, 0.05 / typical_time),
        "recorded": Prior("beta", 1.0, 1.0),
        "beta_shape": Prior("gamma", 1.0, 0.2),
    }
