"""Natural frequencies and shapes."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.memory import Floats
from workbench.doubts import Concern, doubt
from workbench.fields.annotations import Switch
from workbench.parts.motors.induction import CatalogueMotor, KlossMotor
from workbench.parts.part import Part
from workbench.problems import Problem, listed, quoted
from workbench.quantities import kinds
from workbench.results.presentation import Cursor, Drawings, Shapes
from workbench.results.result import Column, Figure, Remarks, Result
from workbench.studies.study import Machine
from workbench.studies.vibration import base
from workbench.studies.vibration.base import About, FrequencyUnit, Linearised, LinearStudy

_TOLD = 4  # modes in words


def spans_of(linear: Linearised) -> dict[str, tuple[int | None, int | None]]:
    """The two stations that each element joins; None for the ground."""
    places = {coordinate: place for place, (coordinate, _) in enumerate(linear.stations.values())}
    ends = {
        name: [*(places.get(coordinate) for coordinate in element.levers), None, None]
        for name, element in linear.elements.items()
    }
    return {name: (found[0], found[1]) for name, found in ends.items()}


class NaturalModes(LinearStudy):
    """The frequencies at which the drive vibrates by itself, their shapes, and the elements that govern each.

    The rows are the modes, rising; free motion is a mode at 0 Hz. `BODY.shape` is referred to one shaft, and its
    largest value is 1. `ELEMENT.strain_share` is that element's share of the strain energy: stiffening it by 10 %
    raises the frequency by 5 % times that share. A mode too damped to oscillate has a `damped_frequency` of 0.
    """

    type_name = "modes"
    label = "Natural frequencies"
    menu_place = 1

    about: About = base.about_field()
    slopes: Switch = base.slopes_field()
    frequency_unit: FrequencyUnit = base.unit_field()

    def reads(self, part: Part) -> bool:
        return part.moves_the_drive and (self.slopes or not isinstance(part, CatalogueMotor | KlossMotor))

    def run(self, name: str, machine: Machine, progress: Callable[[float], None]) -> Result:
        linear = self.linearised(name, machine)
        modes, stations = linear.modes, linear.stations
        damped, ratios = modes.damped(linear.model)
        coordinates, weights = map(list, zip(*stations.values(), strict=True))
        shapes = modes.shapes[coordinates] * np.array(weights)[:, None]
        shapes /= np.take_along_axis(shapes, np.abs(shapes).argmax(axis=0)[None], axis=0)
        shapes[np.abs(shapes) < 1e-12] = 0.0
        places = {id(element): place for place, element in enumerate(linear.model.elements.values())}
        all_shares = modes.strain_shares
        shares = {label: all_shares[places[id(element)]] for label, element in linear.elements.items()}
        columns = {
            "mode": Column(kinds.RATIO, np.arange(1.0, len(damped) + 1)),
            "frequency": Column(self.frequency_kind, modes.frequencies),
            "damped_frequency": Column(self.frequency_kind, damped),
            "damping_ratio": Column(kinds.RATIO, ratios),
        }
        columns |= {f"{body}.shape": Column(kinds.RATIO, shape) for body, shape in zip(stations, shapes, strict=True)}
        columns |= {f"{label}.strain_share": Column(kinds.RATIO, share) for label, share in shares.items()}
        figures = {
            f"mode{n}.frequency": Figure(self.frequency_kind, f) for n, f in enumerate(modes.frequencies.tolist(), 1)
        }
        drawn = Shapes(list(stations), shapes.T.astype(complex), spans_of(linear))
        elastic = np.flatnonzero(modes.frequencies)[:_TOLD].tolist()
        findings = [self._in_words(mode, modes.frequencies[mode], drawn, shares) for mode in elastic]
        findings = [*(findings or ["The drive has no elastic mode: it moves as a rigid whole."]), linear.assumptions]
        problems = list(_warnings(name, modes.frequencies, ratios))
        return Result(
            name,
            columns,
            figures,
            remarks=Remarks(findings, problems=problems),
            cursor=Cursor(first_place=min(elastic, default=0) + 1, pace=0.0),
            drawings=Drawings(shapes=drawn),
        )

    def _in_words(self, mode: int, frequency: float, drawn: Shapes, shares: dict[str, Floats]) -> str:
        leading = sorted(shares, key=lambda label: -shares[label][mode])[:2]
        words = [
            f"{quoted(label)} ({shares[label][mode]:.0%})".replace("%", " %")
            for label in leading
            if shares[label][mode] > (0.01 if label == leading[0] else 0.15)
        ]
        nodes = [quoted(label) for label in drawn.nodes(mode)]
        where = f", with {'a node' if len(nodes) == 1 else 'nodes'} in {listed(nodes, 'and')}" if nodes else ""
        governors = listed(words or ["gravity or a closed loop"], "and")
        return f"Mode {mode + 1}, {self.frequency_words(frequency)}, is governed by {governors}{where}."


def _warnings(study: str, frequencies: Floats, ratios: Floats) -> Iterator[Problem]:
    if len(twins := np.flatnonzero((np.diff(frequencies) < 1e-7 * frequencies[1:]) & (frequencies[1:] > 0))):
        cause = f"Modes {twins[0] + 1} and {twins[0] + 2} have one frequency."
        yield Problem(("studies", study), cause, "Any mix of their two shapes is a shape too.", warning=True)
    if len(growing := np.flatnonzero(ratios < -1e-9)):
        cause = f"Mode {growing[0] + 1} has negative damping, so it would build up by itself."
        yield doubt(Concern.UNBOUNDED, cause, "A transient shows how far.", "studies", study)
