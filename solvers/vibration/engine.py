"""The compiled parts of a frequency response: the elimination, and the signals' amplitudes and phases."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba
from numba import types
from numpy.polynomial import Chebyshev, Polynomial

from solvers.jit import compile_entry, inlined
from solvers.lanes import load, store
from solvers.memory import WIDTH, Floats, Places, records
from solvers.vibration.plans import Pivot, Plan, Term, Tie, Update, Wave

_TINY = 1e-100  # stands in for a pivot of 0: an exactly tuned absorber is no singularity
_EIGHTH = math.tan(math.pi / 8)
_SERIES = Polynomial([(-1) ** n / (2 * n + 1) for n in range(24)])  # of atan(t)/t, in t²
_ARCTAN = tuple(
    _SERIES.convert(domain=[0, _EIGHTH**2], kind=Chebyshev).cutdeg(10).convert(kind=Polynomial).coef[::-1].tolist()
)


@inlined
def _at(room: Floats, row: int) -> tuple[Any, Any]:
    return load(room[row], 0), load(room[row], WIDTH)


@inlined
def _put(room: Floats, row: int, value: tuple[Any, Any]) -> None:
    store(room[row], 0, value[0])
    store(room[row], WIDTH, value[1])


@inlined
def _times(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inlined
def _lessen(room: Floats, row: int, by: tuple[Any, Any]) -> None:
    real, imaginary = _at(room, row)
    _put(room, row, (real - by[0], imaginary - by[1]))


@inlined
def _take(values: Places, start: int, room: Floats) -> None:
    """Each row of the room holds the real parts of some lanes, then their imaginary parts."""
    for row in range(len(values)):
        for lane in range(WIDTH):
            value = values[row, min(start + lane, values.shape[1] - 1)]
            room[row, lane], room[row, WIDTH + lane] = value.real, value.imag


@inlined
def _give(room: Floats, values: Places, start: int) -> None:
    for row in range(len(values)):
        for lane in range(min(WIDTH, values.shape[1] - start)):
            values[row, start + lane] = complex(room[row, lane], room[row, WIDTH + lane])


@inlined
def _factorise(plan: Plan, forms: Floats, matrix: Floats, pivots: Floats) -> None:
    """Each pivot is left as its inverse."""
    nothing = 0.0 * load(forms[0], 0)
    for entry in range(len(matrix)):
        _put(matrix, entry, (nothing, nothing))
    for term in plan.terms:
        real, imaginary = _at(forms, term.form)
        _lessen(matrix, term.entry, (-term.weight * real, -term.weight * imaginary))
    for index, pivot in enumerate(plan.pivots):
        real, imaginary = _at(matrix, pivot.entry)
        _put(pivots, index, (real, imaginary))
        real = real + _TINY
        share = 1.0 / (real * real + imaginary * imaginary)
        inverse = real * share, 0.0 - imaginary * share
        _put(matrix, pivot.entry, inverse)
        for at in range(pivot.first_update, pivot.end_update):
            update = plan.updates[at]
            _lessen(
                matrix, update.entry, _times(_at(matrix, update.first), _times(_at(matrix, update.second), inverse))
            )


def _eliminate(plan: Plan, forms: Places, loads: Places, pivots: Places, room: Floats) -> None:
    """Turn the loads into amplitudes, and give the pivots. Either may have no rows."""
    own, rest = room[: len(forms)], room[len(forms) :]
    heads, rows = rest[: len(plan.pivots)], rest[len(plan.pivots) : len(plan.pivots) + len(loads)]
    matrix = rest[len(plan.pivots) + len(loads) :]
    for start in range(0, forms.shape[1], WIDTH):
        _take(forms, start, own)
        _factorise(plan, own, matrix, heads)
        _give(heads, pivots, start)
        if not len(loads):
            continue
        _take(loads, start, rows)
        for pivot in plan.pivots:
            share = _times(_at(rows, pivot.coordinate), _at(matrix, pivot.entry))
            for at in range(pivot.first_tie, pivot.end_tie):
                _lessen(rows, plan.ties[at].coordinate, _times(_at(matrix, plan.ties[at].entry), share))
        for index in range(len(plan.pivots) - 1, -1, -1):
            pivot = plan.pivots[index]
            for at in range(pivot.first_tie, pivot.end_tie):
                tie = plan.ties[at]
                _lessen(rows, pivot.coordinate, _times(_at(matrix, tie.entry), _at(rows, tie.coordinate)))
            _put(rows, pivot.coordinate, _times(_at(rows, pivot.coordinate), _at(matrix, pivot.entry)))
        _give(rows, loads, start)


@inlined
def _phase(real: float, imaginary: float) -> float:
    """In (−π, π]. It has no branch and calls nothing, so the compiler can do several at once."""
    small, large = min(abs(real), abs(imaginary)), max(abs(real), abs(imaginary))
    is_steep = small > _EIGHTH * large
    t = (small - large if is_steep else small) / ((small + large if is_steep else large) + 1e-300)
    square, series = t * t, 0.0
    for coefficient in _ARCTAN:
        series = series * square + coefficient
    angle = t * series + (math.pi / 4 if is_steep else 0.0)
    angle = math.pi / 2 - angle if abs(imaginary) > abs(real) else angle
    angle = math.pi - angle if real < 0 else angle
    return (-angle if imaginary < 0 and angle < math.pi - 1e-12 else angle) + 0.0 * (real + imaginary)


@inlined
def _turned(phases: Floats, turned: Floats) -> None:
    for at in range(len(phases)):
        turned[at] = phases[at] + (math.pi / 2 if phases[at] <= math.pi / 2 + 1e-12 else -1.5 * math.pi)


@inlined
def _polar(real: Floats, imaginary: Floats, table: Floats, row: int) -> None:
    sizes = table[0, row]
    for at in range(len(real)):
        sizes[at] = math.sqrt(real[at] * real[at] + imaginary[at] * imaginary[at])
    if len(table) > 1:
        phases = table[1, row]
        for at in range(len(real)):
            phases[at] = _phase(real[at], imaginary[at])


def _waves(
    waves: Sequence[Wave], terms: Sequence[Term], frequencies: Floats, amplitudes: Places, table: Floats, room: Floats
) -> None:
    """`table` has the amplitudes, and then perhaps the phases."""
    real, imaginary, count = room[0], room[1], len(frequencies)
    for wave in waves:
        for at in range(count):
            real[at] = imaginary[at] = 0.0
        for term in terms[wave.first_term : wave.end_term]:
            weight, own = term.weight, amplitudes[term.entry]
            for at in range(count):
                real[at] += weight * own[at].real
                imaginary[at] += weight * own[at].imag
        _polar(real, imaginary, table, wave.row)
        for row in range(wave.row + 1, wave.row + 3 if wave.is_body else 0):
            before, sizes = table[0, row - 1], table[0, row]
            for at in range(count):
                sizes[at] = before[at] * frequencies[at]
            if len(table) > 1:
                _turned(table[1, row - 1], table[1, row])
        if not wave.is_body:
            stiffness, damping, relaxation = wave.stiffness, wave.damping, wave.relaxation
            for at in range(count):
                elastic, viscous = stiffness, damping * frequencies[at]
                if relaxation:
                    share = stiffness * frequencies[at] / (frequencies[at] ** 2 + relaxation**2)
                    elastic, viscous = share * frequencies[at], viscous + share * relaxation
                real[at], imaginary[at] = (
                    elastic * real[at] - viscous * imaginary[at],
                    elastic * imaginary[at] + viscous * real[at],
                )
            _polar(real, imaginary, table, wave.row + 1)


def kernels() -> list[tuple[Callable[..., Any], Any]]:
    plan = numba.typeof(Plan(*(records(row, []) for row in (Term, Pivot, Tie, Update))))
    places, matrix, waves = types.complex128[:, ::1], types.float64[:, ::1], numba.typeof(records(Wave, []))
    return [
        (_eliminate, types.void(plan, places, places, places, matrix)),
        (_waves, types.void(waves, plan[0], types.float64[::1], places, types.float64[:, :, ::1], matrix)),
    ]


class Solver(NamedTuple):
    eliminate: Callable[[Plan, Places, Places, Places, Floats], None]
    waves: Callable[[Sequence[Wave], Sequence[Term], Floats, Places, Floats, Floats], None]


@cache
def response_solver() -> Solver:
    compiled = (compile_entry(*kernel) for kernel in kernels())
    return Solver(*(entry.get_overload(entry.signatures[0]) for entry in compiled))
