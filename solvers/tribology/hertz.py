"""Hertz's contacts."""

import math
from collections.abc import Iterable
from typing import Any

from solvers.graph.functions import sqrt


def reduced_modulus(moduli: Iterable[float], poisson: Iterable[float]) -> float:
    """E′, with 2/E′ = Σ(1 − ν²)/E."""
    return 2 / sum((1 - ratio**2) / modulus for modulus, ratio in zip(moduli, poisson, strict=True))


def line_pressure(line_load: Any, radius: Any, modulus: float) -> Any:
    """The greatest, between two cylinders; of numbers or terms."""
    return sqrt(line_load * (modulus / math.tau) / radius)
