"""A setpoint that moves as a motion does."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.fields.scope import Scope
from workbench.fields.signal_values import kind_as_written
from workbench.parts.assembly import Assembly
from workbench.parts.control import laws
from workbench.parts.moves import Move
from workbench.parts.part import CONTROL
from workbench.problems import fault
from workbench.quantities import kinds
from workbench.quantities.kinds import Axis

_LINEAR = {kinds.LENGTH.unit.dimension, kinds.SPEED.unit.dimension}


class Profile(Move):
    """A setpoint for a controller, by the laws of a prescribed motion. Its units say whether it turns or slides.

    A converter under position control adds its speed to that of the position loop.
    """

    type_name = "profile"
    label = "Profile (setpoint)"
    category = CONTROL
    menu_place = 11
    signals = "`angle` or `position`, `speed`, `acceleration`"

    @classmethod
    def axis_in(cls, table: Mapping[str, Any], scope: Scope) -> Axis:
        rows = table.get("table")
        cells = (row[-1] for row in (rows if isinstance(rows, list) else ()) if isinstance(row, list) and row)
        written = (kind_as_written(raw, scope) for raw in (*map(table.get, ("speed", "distance", "amplitude")), *cells))
        kind = next(filter(None, written), kinds.ANGLE)
        return Axis.LINEAR if kind.unit.dimension in _LINEAR else Axis.ROTARY

    @classmethod
    def read_field(cls, key: str, raw: Any, scope: Scope) -> Any:
        kind = kind_as_written(raw, scope) if key == "distance" else None
        if kind and kind.unit.dimension == kinds.LENGTH.unit.dimension and scope.axis is Axis.ROTARY:
            raise fault("This is a length, but its speed is that of a rotation.", "First give a speed such as 1 m/s.")
        return super().read_field(key, raw, scope)

    @property
    def _end(self) -> tuple[float, float]:
        """The position and the speed that stand for it in steady running."""
        if self.table:
            times, speeds = np.array(self.table).T
            return float(np.trapezoid(speeds, times) + times[0] * speeds[0]), float(speeds[-1])
        return (self.distance, 0.0) if self.distance else (0.0, self.speed or 0.0)

    def build(self, drive: Assembly) -> None:
        layout, graph, name = drive.layout, drive.graph, drive.graph.owner
        stores = laws.state(layout, self.amplitude or 0.0), laws.state(layout, self.start_speed)
        values = [graph.steadily(store.value, end) for store, end in zip(stores, self._end, strict=True)]
        values.append(graph.steadily(acceleration := graph.later(), 0))
        for store, rate in zip(stores, values[1:], strict=True):
            store.rate, store.settles = rate, False
            drive.setpoints[store.value] = rate
        drive.finishers.append(lambda: graph.bind(acceleration, self.shaped_acceleration(drive, name)))
        axis = self.axis_in(drive.scope.entry("parts", name), drive.scope)
        drive.signal(kinds.POSITION_NAMES[axis], kinds.POSITIONS[axis], values[0])
        drive.signal("speed", kinds.SPEEDS[axis], values[1])
        drive.signal("acceleration", kinds.ACCELERATIONS[axis], values[2])
