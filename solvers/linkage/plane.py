"""Vectors in the plane, as complex numbers."""

import math

from solvers.jit import inlined


@inlined
def turned(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inlined
def scaled(a: complex, factor: float) -> complex:
    return complex(a.real * factor, a.imag * factor)


@inlined
def length(a: complex) -> float:
    return math.sqrt(dot(a, a))
