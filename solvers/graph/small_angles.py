"""The sine and cosine of a small angle, to the last digit or two, in a third of the library's time.

They take any kind of number, so the interpreter and machine code do the same sums in the same order.
"""

from math import factorial
from typing import Any

from solvers.jit import inlined

SMALL_ANGLE = 0.5
_S1, _S2, _S3, _S4, _S5, _S6 = ((-1) ** n / factorial(2 * n + 1) for n in range(1, 7))
_C1, _C2, _C3, _C4, _C5, _C6, _C7 = ((-1) ** n / factorial(2 * n) for n in range(1, 8))


@inlined
def small_sine(x: Any) -> Any:
    square = x * x
    fourth = square * square
    rest = (_S1 + _S2 * square) + fourth * (_S3 + _S4 * square) + fourth * fourth * (_S5 + _S6 * square)
    return x + x * square * rest


@inlined
def small_cosine(x: Any) -> Any:
    square = x * x
    fourth = square * square
    rest = (_C2 + _C3 * square) + fourth * (_C4 + _C5 * square) + fourth * fourth * (_C6 + _C7 * square)
    return (1.0 + _C1 * square) + fourth * rest
