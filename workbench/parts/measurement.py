"""Measured data, kept in the model."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from solvers.memory import Floats
from workbench.model.declaration import field, when
from workbench.model.field_types import Time
from workbench.model.formats import Format, ResultName
from workbench.model.problems import ModelError, Problem, fault, quoted
from workbench.model.quantities import Quantity, si_value
from workbench.model.scope import Scope
from workbench.parts.part import Inert
from workbench.results.result import Overlay, Result
from workbench.tables.table import table_from_text


class Series(NamedTuple):
    x: Floats
    y: Floats
    units: tuple[str, str]


@lru_cache(maxsize=32)
def _series(text: str) -> Series:
    table = table_from_text(text)
    if len(table.columns) != 2 or any(column.numbers is None for column in table.columns):
        raise fault("Two columns of numbers are needed.", "Import the data again.")
    x, y = table.complete_rows(table.columns)
    return Series(x, y, (table.columns[0].unit, table.columns[1].unit))


class SeriesText(Format):
    def read(self, raw: Any, scope: Scope) -> Series:
        if not isinstance(raw, str):
            raise fault("This must be text.", f"Write {self.describe()}.")
        return _series(raw)

    def describe(self) -> str:
        return "two columns of CSV, with the units in the heading"


class Measurement(Inert):
    """A measured signal. It is drawn on every plot of that signal, and a `fit` can match the model to it.

    File → Import measured data makes one from a CSV or xlsx file. The data are kept in the model.
    """

    type_name = "measurement"
    label = "Measured signal"
    category = "Design checks"
    usual_name = "measured"

    signal: Annotated[str, ResultName("signal")] = field("What was measured, such as shaft.torque", start="rotor.speed")
    against: Annotated[str, ResultName("signal")] = field("The column that it is over", default="time")
    delay: Time = field("By which the recording started before the run", default=0.0, used=when("against", "time"))
    data: Annotated[Series, SeriesText()] = field("Its points", start="time [s],speed [rpm]\n0,0\n1,1000\n")

    def in_si(self, name: str, result: Result) -> tuple[Floats, Floats]:
        """Raises ModelError if the units do not suit those columns."""
        columns = []
        for column, values, unit in zip((self.against, self.signal), self.data[:2], self.data.units, strict=True):
            try:
                zero, one = (si_value(Quantity(number, unit), result.columns[column].kind) for number in (0.0, 1.0))
            except ModelError:
                cause = (
                    f"The unit {quoted(unit)} does not suit {quoted(column)}, "
                    f"which is {result.columns[column].kind.with_article}."
                )
                raise fault(
                    cause, "Choose another signal, or import the data with the right unit.", "parts", name, "signal"
                ) from None
            columns.append(zero + (one - zero) * values)
        return columns[0] - (self.delay or 0.0), columns[1]

    def suits(self, result: Result) -> bool:
        return self.signal in result and self.against in result

    def lay_over(self, name: str, result: Result) -> Iterator[Problem]:
        if self.suits(result):
            try:
                result.measured.append(
                    (self.against, Overlay(name, *self.in_si(name, result), dots=True, signal=self.signal))
                )
            except ModelError as error:
                yield Problem(error.problems[0].key, error.problems[0].cause, error.problems[0].remedy, warning=True)
        elif result.along == self.against == "time" and "energy.kinetic" in result:
            yield Problem(
                ("parts", name, "signal"),
                f"The run has no signal {quoted(self.signal)}.",
                "Choose the one that was measured.",
                warning=True,
            )
