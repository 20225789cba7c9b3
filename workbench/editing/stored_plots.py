"""The plots that a user has chosen for a study, as the model file keeps them."""

from typing import Any

from workbench.model.changes import Remove, Set
from workbench.model.model import Model
from workbench.results.presentation import Plot

_MOST_PLOTS = 12


def stored_plots(raw: Any) -> list[Plot] | None:
    """None if there is no choice. They change no result, so what cannot be read is passed over."""
    if not isinstance(raw, list):
        return None
    tables = [table for table in raw if isinstance(table, dict) and isinstance(table.get("signals"), list)]
    return [Plot(str(table.get("against", "")), tuple(map(str, table["signals"]))) for table in tables[:_MOST_PLOTS]]


def with_plots(model: Model, study: str, plots: list[Plot] | None) -> Model:
    key = "studies", study, "plots"
    if plots is None:
        return model if model.document[key] is None else model.edited(Remove(key))
    return model.edited(Set(key, [{"signals": list(plot.curves), "against": plot.x} for plot in plots]))
