"""Measured data, kept in the model."""

from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from solvers.memory import Floats
from workbench.fields.annotations import Time
from workbench.fields.declaration import field, when
from workbench.fields.formats import Format, ResultName
from workbench.fields.scope import Scope
from workbench.parts.part import CHECKS, Inert
from workbench.problems import ModelError, Problem, fault, quoted
from workbench.quantities.quantity import Quantity, si_value
from workbench.results.presentation import Overlay
from workbench.results.result import Result
from workbench.sheets.table import table_from_text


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
    menu_place = 7
    category = CHECKS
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

    def overlay(self, name: str, result: Result) -> Overlay | Problem | None:
        """For the plots of a result; or why there is none, if that is worth telling."""
        if self.suits(result):
            try:
                return Overlay(name, *self.in_si(name, result), dots=True, signal=self.signal)
            except ModelError as error:
                return replace(error.problems[0], warning=True)
        if result.along == self.against == "time" and "energy.kinetic" in result:
            cause = f"The run has no signal {quoted(self.signal)}."
            return Problem(("parts", name, "signal"), cause, "Choose the one that was measured.", warning=True)
        return None
