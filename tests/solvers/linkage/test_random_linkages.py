"""Laws that every linkage obeys, checked from its signals alone, on seeded random mechanisms."""

import cmath
import math
import random
from collections import Counter

import numpy as np
import pytest

from tests.support import G, model_of
from workbench.studies.turn import Turn

SPEED, ACCELERATION = 7.0, 11.0
KINDS = ["RRR", "RRP", "RPR", "PRP", "RPP", "triad"]


def spelt(place):
    return [f"{place.real!r} m", f"{place.imag!r} m"]


class Mechanism:
    """Grown group by group in one pose, so that it is known to assemble there."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.poses = {"frame": (0j, 1)}
        self.points = {"frame": {}}
        self.links = {}
        self.places = {}
        self.add_link([self.point_on("frame", 0j), self.new_point(0.08)])
        self.kinds = [KINDS[seed % 6], *self.random.choices(KINDS[:5], k=self.random.randrange(3))]
        for kind in self.kinds:
            self.add_group(kind)

    def anywhere(self, reach=0.5):
        return cmath.rect(reach * self.random.uniform(0.5, 1), self.random.uniform(0, math.tau))

    def new_point(self, reach=0.5, at=None):
        name = f"P{len(self.places)}"
        self.places[name] = self.anywhere(reach) if at is None else at
        return name

    def own(self, link, place):
        return (place - self.poses[link][0]) / self.poses[link][1]

    def point_on(self, link, at=None):
        name = self.new_point(0.15 if link == "L1" else 0.5, at)
        self.points[link][name] = self.own(link, self.places[name])
        return name

    def add_link(self, pins, carrier=None):
        name, origin = f"L{len(self.poses)}", self.places[pins[0]]
        axis = self.places[pins[1]] - origin if pins[1:] else self.anywhere()
        self.poses[name] = origin, axis / abs(axis)
        self.points[name] = {pin: self.own(name, self.places[pin]) for pin in pins}
        self.links[name] = {
            "pins": pins,
            "mass": 1 + self.random.random(),
            "inertia": 0.01,
            "centre": self.anywhere(0.1),
        }
        if carrier:
            direction = cmath.phase(self.poses[name][1] / self.poses[carrier][1])
            self.links[name]["slides"] = carrier, self.own(carrier, origin), direction
        return name

    def add_group(self, kind):
        moving = list(self.links)[-1]
        other = self.random.choice(["frame", "frame", *list(self.links)[:-1]])
        inner = self.new_point()
        match kind:
            case "RRR":
                self.add_link([self.point_on(moving), inner])
                self.add_link([self.point_on(other), inner])
            case "RRP":
                self.add_link([self.point_on(moving), inner])
                self.add_link([inner], other)
            case "RPR":
                self.add_link([self.point_on(moving)], self.add_link([self.point_on(other), inner]))
            case "PRP":
                self.add_link([inner], moving)
                self.add_link([inner], other)
            case "RPP":
                self.add_link([self.point_on(moving)], self.add_link([inner], other))
            case "triad":
                corners = [inner, self.new_point(), self.new_point()]
                for corner, anchor in zip(corners, [moving, "frame", "frame"], strict=True):
                    self.add_link([self.point_on(anchor), corner])
                self.add_link(corners)

    def table(self):
        links = {}
        for name, link in self.links.items():
            extra = {point: spelt(at) for point, at in self.points[name].items() if point not in link["pins"]}
            links[name] = {"pins": link["pins"], "points": extra, "centre": spelt(link["centre"])}
            links[name] |= {"mass": f"{link['mass']!r} kg", "inertia": f"{link['inertia']} kg*m^2"}
            if "slides" in link:
                carrier, through, direction = link["slides"]
                links[name]["slides"] = {"on": carrier, "through": spelt(through), "direction": f"{direction!r} rad"}
        frame = {point: spelt(at) for point, at in self.points["frame"].items()}
        sketch = {point: spelt(at) for point, at in self.places.items() if point not in frame}
        return {"type": "linkage", "input": "L1", "frame": frame, "sketch": sketch, "links": links}

    def run(self, steps):
        turn = {"type": "cycle", "linkage": "m", "speed": f"{SPEED} rad/s", "acceleration": f"{ACCELERATION} rad/s^2"}
        model = model_of({"m": self.table()}, studies={"turn": turn | {"steps": steps}})
        assert len(model.machine.parts["m"].structure.followers) == len(self.kinds)
        return model.run("turn")


def cross(a, b):
    return (np.conj(a) * b).imag


class Signals:
    def __init__(self, mechanism, result, rows):
        self.mechanism, self.result, self.rows = mechanism, result, rows

    def __getitem__(self, name):
        return 0.0 if name.startswith("frame.") else self.result[f"m.{name}"][self.rows]

    def vector(self, name):
        return self[f"{name}x"] + 1j * self[f"{name}y"]

    def motion(self, link, at):
        """Position, velocity and acceleration of a place on a link."""
        if link == "frame":
            return at, 0, 0
        pin, arm = self.mechanism.links[link]["pins"][0], at * np.exp(1j * self[f"{link}.angle"])
        speed, acceleration = self[f"{link}.speed"], self[f"{link}.acceleration"]
        own = arm, 1j * speed * arm, (1j * acceleration - speed**2) * arm
        return [self.vector(f"{pin}.{prefix}") + part for prefix, part in zip(["", "v", "a"], own, strict=True)]


def check_loops(mechanism, signals):
    for link, points in mechanism.points.items():
        for point, at in points.items():
            assert signals.vector(f"{point}.") == pytest.approx(signals.motion(link, at)[0], abs=1e-8)
        if link != "frame" and (slides := mechanism.links[link].get("slides")):
            way = np.exp(1j * (signals[f"{slides[0]}.angle"] + slides[2]))
            assert np.exp(1j * signals[f"{link}.angle"]) == pytest.approx(way, abs=1e-8)
            assert cross(way, signals.motion(link, 0)[0] - signals.motion(*slides[:2])[0]) == pytest.approx(0, abs=1e-8)


def check_derivatives(mechanism, result, rows):
    step = result["angle"][1] - result["angle"][0]
    near = [Signals(mechanism, result, rows + shift) for shift in range(-2, 3)]
    for point in mechanism.places:
        position, velocity = ([signals.vector(f"{point}.{prefix}") for signals in near] for prefix in ("", "v"))
        rate, bend = (np.dot([1, -8, 0, 8, -1], values) / (12 * step) for values in (position, velocity))
        acceleration = near[2].vector(f"{point}.a")
        assert velocity[2] == pytest.approx(SPEED * rate, rel=1e-4, abs=1e-5)
        assert acceleration == pytest.approx(SPEED * bend + ACCELERATION * rate, rel=1e-3, abs=1e-3)


def check_forces(mechanism, signals):
    force, moment, power = Counter(), Counter({"L1": signals["torque"]}), 0

    def push(link, place, amount, torque=0):
        force[link] += amount
        moment[link] += torque + cross(place, amount)

    for name, link in mechanism.links.items():
        place, velocity, acceleration = signals.motion(name, link["centre"])
        load = -link["mass"] * (acceleration + 1j * G)
        spin = -link["inertia"] * signals[f"{name}.acceleration"]
        push(name, place, load, spin)
        power += (np.conj(load) * velocity).real + spin * signals[f"{name}.speed"]
        if "slides" in link:
            normal = 1j * np.exp(1j * signals[f"{name}.angle"]) * signals[f"{name}.normal_force"]
            for sign, side in ((1, name), (-1, link["slides"][0])):
                push(side, signals.motion(name, 0)[0], sign * normal, sign * signals[f"{name}.guide_moment"])
    for point in mechanism.places:
        holders = [link for link, points in mechanism.points.items() if point in points]
        for sign, link in zip((-1, 1), holders, strict=True) if holders[1:] else ():
            push(link, signals.vector(f"{point}."), sign * signals.vector(f"{point}.f"))
    size = 1 + sum(np.abs(signals[name[2:]]) for name in signals.result if name.endswith("force"))
    assert (signals["torque"] + power / SPEED) / size == pytest.approx(0, abs=1e-7)
    for link in mechanism.links:
        assert (np.abs(force[link]) + np.abs(moment[link])) / size == pytest.approx(0, abs=1e-6)


def check_mechanism(seed):
    mechanism = Mechanism(seed)
    result = mechanism.run(4201)
    is_full = "m.lower_limit" not in result.summary
    rows = np.arange(2 if is_full else 300, 4199 if is_full else 3900, 37)
    assert not any(np.isnan(result[name][1:-1]).any() for name in result)
    check_loops(mechanism, Signals(mechanism, result, rows))
    check_derivatives(mechanism, result, rows)
    check_forces(mechanism, Signals(mechanism, result, rows))

    leaps = mechanism.run(5 if is_full else 8)
    if is_full:
        result = mechanism.run(600)
        for point, place in mechanism.places.items():
            assert complex(result[f"m.{point}.x"][0], result[f"m.{point}.y"][0]) == pytest.approx(place, abs=1e-8)
    for name in (name for name in result if name.endswith((".x", ".y", ".angle"))):
        assert leaps[name] == pytest.approx(result[name][:: 120 if is_full else 600], abs=1e-5, rel=1e-5, nan_ok=True)


@pytest.mark.parametrize("seed", range(48))
def test_loops_close_derivatives_match_links_balance_and_no_branch_flips(seed):
    check_mechanism(seed)


@pytest.mark.parametrize("seed", range(12))
def test_positions_alone_agree_with_the_full_solution(seed):
    turn = Turn(model_of({"m": Mechanism(seed).table()}).machine.drive, "m", SPEED)
    angles = turn.positions(500)[1:-1]
    columns = [turn.columns[f"{point}.{axis}"] for point in turn.rig.markers for axis in "xy"]
    paths = turn.rig.paths(angles[0], angles[1] - angles[0], len(angles))[:, : len(turn.rig.markers)].copy()
    assert paths.view(float) == pytest.approx(turn.at(angles)[:, columns], abs=1e-8)
