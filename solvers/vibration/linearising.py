"""Makes a drive's linear model from the slopes of its laws."""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.drive import elements
from solvers.drive.elements import Control, Friction, Play, Role, Spring, Swing
from solvers.drive.laws import Laws, Slopes
from solvers.graph.builder import Term
from solvers.memory import Floats
from solvers.vibration.linear import Element, Levers, LinearModel, Loops, Ports

_CLOSED = 1e-12  # a deflection past which a gap has closed


class Point(NamedTuple):
    """About which the drive makes its small motions."""

    given: Mapping[Term, float] = {}
    positions: Floats | None = None  # rows of them, over which the slopes are averaged; or else those at the start
    strains: Mapping[Spring, float] = {}


def slopes_at(laws: Laws, point: Point) -> list[Slopes]:
    """Backlash is closed, ropes are taut and stops are clear. At a table's kink a spring has its mean slope."""
    layout = laws.layout
    rows = np.array([[body.start for body in layout.bodies[1:]]]) if point.positions is None else point.positions
    deflections, kinks = [], []
    for spring in layout.springs:
        strain = point.strains.get(spring, 0.0)
        way = -1.0 if strain < 0 and spring.play == Play.BACKLASH else 1.0
        closed = way * (max(way * strain, 2 * _CLOSED) + spring.half_gap) if spring.play else strain
        deflections.append(-1.0 if spring.role is Role.STOP else closed)
        kinks.append(0.0 if spring.is_linear else _CLOSED)
    sides = [np.array(deflections) + way * np.array(kinks) for way in ((1, -1) if any(kinks) else (0,))]
    inputs = np.array([*laws.positions, *(spring.deflection.place for spring in layout.springs)], np.uint32)
    return laws.slopes(point.given, inputs, np.array([[*row, *side] for row in rows for side in sides]))


def tangent_stiffnesses(laws: Laws, strains: Mapping[Spring, float]) -> dict[Spring, float]:
    slopes = zip(laws.layout.elements, slopes_at(laws, Point(strains=strains)), strict=False)
    return {spring: own.get(spring.strain.place, 0.0) for spring, own in slopes if isinstance(spring, Spring)}


class _Terms(NamedTuple):
    """A value's slopes, by what they are taken over."""

    motions: tuple[dict[int, float], ...]  # the coordinates' positions, speeds and accelerations
    stores: dict[int, float]
    excitations: dict[str | int, float]


def linear_model(
    laws: Laws,
    point: Point,
    counted: Container[elements.Element],
    locked: Iterable[Friction],
    opened: Sequence[Control] = (),
) -> LinearModel:
    """Only the `counted` elements act."""
    return _Lineariser(laws, slopes_at(laws, point), counted, locked, opened).model


class _Lineariser:
    def __init__(
        self,
        laws: Laws,
        slopes: Sequence[Slopes],
        counted: Container[elements.Element],
        locked: Iterable[Friction],
        opened: Sequence[Control],
    ) -> None:
        layout, model = self._layout, self.model = laws.layout, LinearModel()
        self._place_bodies(locked)
        self._motions: dict[int, tuple[int, Levers]] = {}  # for each variable, its order and its levers
        for index, body in enumerate(layout.bodies[1:], 1):
            self._name(body, dict([model.bodies[index]]))
        self._motions |= {spring.deflection.place: (0, model.levers(spring.ends)) for spring in layout.springs}
        self._stores = {store.value.place: index for index, store in enumerate(layout.stores) if store.settles}
        self._excitations: dict[int, str | int] = {term.place: owner for owner, term in layout.excitations.items()}
        self._excitations |= {own.injection.place: port for port, own in enumerate(opened)}
        for swing, balance in zip(layout.pendulums, slopes[len(layout.elements) :], strict=False):
            self._add_swing(swing, balance)
        self._rates = slopes[len(layout.elements) + len(layout.pendulums) :]
        self._readers = Counter(place for own in slopes for place in own.keys() & self._stores.keys())
        looped = []
        for element, own in zip(layout.elements, slopes, strict=False):
            if (
                own
                and element in counted
                and not self._add_spring(element, own)
                and (terms := self._add_element(element, self._terms(own)))
            ):
                looped.append((model.levers(element.ends), terms))
        model.constraints = [model.levers(planetary.ends) for planetary in layout.constraints]
        outputs = dict(zip((*layout.controls, *layout.holds), self._rates[len(layout.stores) :], strict=True))
        model.loops = self._loops(looped, [self._terms(outputs[own]) for own in opened]) if looped or opened else None

    def _place_bodies(self, locked: Iterable[Friction]) -> None:
        """A locked clutch joins two coordinates, one of which is then left over, and held."""
        layout, model = self._layout, self.model
        model.bodies = {index: (body.group, body.factor) for index, body in enumerate(layout.bodies)}
        model.masses = [0.0] * (max(body.group for body in layout.bodies) + 1)
        model.held = {0, *(layout.bodies[motion.root].group for motion in layout.motions)}
        for friction in locked:
            ends = sorted(
                map(model.bodies.__getitem__, (friction.body, friction.against)), key=lambda end: end[0] in model.held
            )
            (gone, own), (kept, other) = ends
            if gone not in model.held and (gone != kept or not math.isclose(own, other)):
                ratio = other / own if gone != kept else 0.0
                model.bodies = {b: (kept, ratio * k) if at == gone else (at, k) for b, (at, k) in model.bodies.items()}
                model.held.add(gone)
        for index in range(len(layout.bodies)):
            model.add_inertia(index, layout.inertia_of(index))
        real = {model.bodies[index][0] for index, body in enumerate(layout.bodies) if body.inertia}
        model.traces = {model.bodies[root][0] for root in layout.traces} - real

    def _name(self, body: elements.Body, levers: Levers) -> None:
        for order, term in enumerate((body.position, body.speed, body.acceleration)):
            self._motions[term.place] = order, levers

    def _add_swing(self, swing: Swing, balance: Slopes) -> None:
        """Its coordinate is the load's own travel, which shares no inertia with its carrier."""
        model, length, own = self.model, swing.first_length, swing.coordinate
        inertia, tie = (balance.get(body.acceleration.place, 0.0) for body in (own, self._layout.bodies[swing.body]))
        model.swings[swing] = len(model.masses)
        model.masses.append(inertia / length**2)
        levers = {**model.levers([(swing.body, -tie * length / inertia)]), model.swings[swing]: 1.0}
        self._name(own, {coordinate: lever / length for coordinate, lever in levers.items()})
        stiffness, damping = (balance.get(term.place, 0.0) / length**2 for term in (own.position, own.speed))
        model.elements[swing] = Element(levers, stiffness, damping)

    def _terms(self, slopes: Slopes) -> _Terms:
        terms = _Terms((defaultdict(float), defaultdict(float), defaultdict(float)), {}, {})
        for place, slope in slopes.items():
            if place in self._motions:
                order, levers = self._motions[place]
                for coordinate, lever in levers.items():
                    terms.motions[order][coordinate] += slope * lever
            elif place in self._stores:
                terms.stores[self._stores[place]] = slope
            elif place in self._excitations:
                terms.excitations[self._excitations[place]] = slope
        return terms

    def _add_spring(self, spring: elements.Element, slopes: Slopes) -> bool:
        """The quick way, for a law that can read nothing but its own deflection and the rate of that."""
        if not isinstance(spring, Spring) or spring.strain is not spring.deflection or not spring.has_fixed_law:
            return False
        (body, lever), levers = spring.ends[0], self._motions[spring.deflection.place][1]
        damping = slopes.get(self._layout.bodies[body].speed.place, 0.0) / lever
        self.model.elements[spring] = Element(levers, slopes.get(spring.deflection.place, 0.0), damping)
        return True

    def _add_element(self, element: elements.Element, terms: _Terms) -> _Terms | None:
        """As a mass, a spring or a damper if it is one. Otherwise its terms are given back, for the loops."""
        model, levers = self.model, self.model.levers(element.ends)
        terms.excitations.pop(element.owner, None)  # a response applies that itself
        if element.role is Role.INERTIA:  # a swing's spring has the rest
            for coordinate, lever in levers.items():
                model.masses[coordinate] += lever * terms.motions[2].get(coordinate, 0.0)
            return None
        stiffness, damping = _along(terms.motions[0], levers), _along(terms.motions[1], levers)
        if stiffness is None or damping is None or terms.excitations or len(terms.stores) > 1:
            return terms
        relaxation = 0.0
        for index, slope in terms.stores.items():
            store, rate = self._layout.stores[index], self._terms(self._rates[index])
            fed, is_own = _along(rate.motions[1], levers), self._readers[store.value.place] == 1 + len(rate.stores)
            others = rate.stores.keys() - {index} or rate.excitations or rate.motions[0] or rate.motions[2]
            if not (store.is_spring and is_own) or fed is None or others or stiffness or damping:
                return terms
            stiffness, relaxation = slope * fed, -rate.stores.get(index, 0.0)
        if stiffness or damping:
            model.elements[element] = Element(levers, stiffness, damping, relaxation)
        return None

    def _loops(self, looped: Sequence[tuple[Levers, _Terms]], ports: list[_Terms]) -> Loops:
        read = [terms for _, terms in looped] + ports
        stores = list(dict.fromkeys(store for terms in read for store in terms.stores))
        rates = []
        for store in stores:
            rates.append(self._terms(self._rates[store]))
            stores += [other for other in rates[-1].stores if other not in stores]
        values, model = [*rates, *(terms for _, terms in looped)], self.model
        outputs = np.zeros((len(stores) + len(model.masses), len(values)))
        outputs[: len(stores), : len(stores)] = np.eye(len(stores))
        outputs[len(stores) :, len(stores) :] = -model.matrix(levers for levers, _ in looped).T
        owners = {owner for terms in values for owner in terms.excitations}

        def by_stores(rows: Sequence[_Terms]) -> Floats:
            return np.array([[own.stores.get(store, 0.0) for store in stores] for own in rows]).reshape(
                len(rows), len(stores)
            )

        return Loops(
            outputs @ by_stores(values),
            np.array([outputs @ model.matrix(terms.motions[order] for terms in values) for order in range(3)]),
            {owner: outputs @ [terms.excitations.get(owner, 0.0) for terms in values] for owner in owners},
            stores,
            Ports(
                by_stores(ports),
                np.array([model.matrix(terms.motions[order] for terms in ports) for order in range(3)]),
                np.array([[terms.excitations.get(port, 0.0) for port in range(len(ports))] for terms in ports]),
            ),
        )


def _along(slopes: Levers, levers: Levers) -> float | None:
    """The one factor by which the slopes are the levers, if there is one."""
    if not slopes:
        return 0.0
    coordinate = max(levers, key=lambda own: abs(levers[own]))
    factor = slopes.get(coordinate, 0.0) / (levers[coordinate] or math.inf)
    for own in slopes.keys() | levers.keys():
        if abs(slopes.get(own, 0.0) - factor * levers.get(own, 0.0)) > 1e-9 * abs(slopes.get(coordinate, 0.0)):
            return None
    return factor
