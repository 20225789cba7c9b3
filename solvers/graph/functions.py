"""Smooth functions of terms and of arrays alike, for a law that is both run and drawn."""

from functools import partial
from typing import Any

from solvers.graph.builder import FOLD, Term
from solvers.graph.operations import Operation


def _smooth(operation: Operation, *operands: Any) -> Any:
    for term in (own for own in operands if isinstance(own, Term)):
        return term.graph.smooth_term(operation, *operands)
    value = FOLD[operation](*operands)
    return value if value.ndim else float(value)


sin, cos, sqrt, atan2 = (
    partial(_smooth, own) for own in (Operation.SIN, Operation.COS, Operation.SQRT, Operation.ATAN2)
)
