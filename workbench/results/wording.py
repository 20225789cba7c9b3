"""Quantities within sentences, in the units that the reader has chosen."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from workbench.quantities.kinds import Kind, UnitSystem
from workbench.results.display import Scale

_units = ContextVar[UnitSystem]("units", default="metric")


@contextmanager
def words_in(units: UnitSystem) -> Iterator[None]:
    """For the findings of the studies that are run inside."""
    token = _units.set(units)
    try:
        yield
    finally:
        _units.reset(token)


def chosen_units() -> UnitSystem:
    return _units.get()


def in_words(value: float, kind: Kind) -> str:
    return Scale.choose(kind, _units.get(), abs(value)).text(value, 4)
