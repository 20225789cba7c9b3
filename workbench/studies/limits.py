"""The format of a study's design limits."""

from collections.abc import Mapping

from workbench.fields.formats import AnyQuantity, Choice, Format, ResultName, Rows
from workbench.fields.scope import Scope


class Limits(Rows):
    keyed = True
    is_rising = False
    named = "figure"

    def columns(self, scope: Scope) -> Mapping[str, Format]:
        return {"figure": ResultName("figure"), "must_be": Choice(("at most", "at least")), "value": AnyQuantity()}

    def describe(self) -> str:
        return 'list like [{ figure = "load.angle.peak", must_be = "at most", value = "3 deg" }]'
