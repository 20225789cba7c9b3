"""Laws that every drive obeys, on seeded random trains."""

import random

import pytest

from tests.support import model_of
from workbench.model.declared_types import PART_TYPES
from workbench.parts.linkage.templates import TEMPLATES

EITHER = ["maxwell", "stop", "lugre_friction", "load"]
MOTORS = [name for name in PART_TYPES if name.endswith("_motor") and name != "pm_motor"]  # on the mains
SPECIAL = {
    True: [*EITHER, *MOTORS, "gear", "shaft", "planetary", "belt_loop", "linkage"],
    False: [*EITHER, "pneumatic_cylinder"],
}


class Train:
    def __init__(self, seed):
        self.random, self.parts, self.bodies = random.Random(seed), {}, []
        self.add_body()
        for _ in range(self.random.randint(1, 5)):
            self.join(self.random.choice(self.bodies), self.add_body())
        for _ in range(self.random.randint(2, 6)):
            self.attach(self.random.choice(self.bodies))
        for _ in range(self.random.randint(0, 3)):
            self.add_special(self.random.choice(self.bodies))

    def size(self, low, high, unit=""):
        return f"{low * (high / low) ** self.random.random():.4g} {unit}"

    def signed(self, low, high, unit=""):
        return self.random.choice("+-") + self.size(low, high, unit)

    def maybe(self, **keys):
        return {key: value for key, value in keys.items() if self.random.random() < 0.5}

    def add(self, part_type, **keys):
        name = f"{part_type}{len(self.parts)}"
        self.parts[name] = {"type": part_type, **keys}
        return name

    def turns(self, body):
        return body.startswith("inertia")

    def add_body(self):
        if self.random.random() < 0.6:
            self.bodies.append(self.add("inertia", inertia=self.size(0.1, 5, "kg*m^2")))
        else:
            self.bodies.append(
                self.add("mass", mass=self.size(1, 50, "kg"), **self.maybe(slope="20 deg", floor="-5 mm"))
            )
        return self.bodies[-1]

    def join(self, first, second):
        between, alike = [first, second], self.turns(first) == self.turns(second)
        losses = self.maybe(efficiency=self.size(0.4, 1))
        radius = {"radius": self.size(0.05, 0.5, "m")} if self.turns(first) or self.turns(second) else {}
        linear = {"stiffness": self.size(1e3, 1e5, "N/m"), **radius, **self.maybe(damping=self.size(1, 100, "N*s/m"))}
        match self.random.choice(["rigid", "rigid", "clutch", "elastic", "rope"]), alike:
            case "rigid", True:
                self.add("gear", between=between, ratio=self.signed(0.3, 4), **losses)
            case "rigid", False:
                self.add("wheel", between=between, **radius, **losses)
            case "clutch", True:
                self.add("friction", on=first, against=second, **self.friction(first))
            case "elastic", True if self.turns(first):
                extras = self.maybe(damping=self.size(0.1, 5, "Nms"), backlash="3 deg")
                self.add("shaft", between=between, stiffness=self.size(100, 1e4, "Nm/rad"), **extras)
            case "rope", _:
                self.add("rope", between=between, **linear, **self.maybe(slack="10 mm", falls=2))
            case _:
                self.add("spring", between=between, **linear, **self.maybe(backlash="4 mm"))

    def units(self, body):
        return ("torque", "N*m", "rad/s") if self.turns(body) else ("force", "N", "m/s")

    def friction(self, body):
        effort, unit, speed = self.units(body)
        level = 2 + 40 * self.random.random()
        keys = {effort: f"{level} {unit}", **self.maybe(breakaway=f"{1.5 * level} {unit}")}
        if self.random.random() < 0.4:
            keys |= {"curve": self.random.choice(["parabola", "cubic", "stribeck"]), "at_speed": f"0.5 {speed}"}
        return keys

    def commands(self, *actions):
        return [
            {"at": f"{0.3 * (k + self.random.random()):.3f} s", "do": self.random.choice(actions)} for k in range(4)
        ]

    def attach(self, body):
        effort, unit, speed = self.units(body)
        match self.random.choice(["source", "source", "friction", "friction", "brake", "load", "special"]):
            case "source":
                wave = {"amplitude": self.size(10, 100, unit), "frequency": self.size(0.5, 5, "Hz")}
                self.add(effort, on=body, value=self.signed(1, 50, unit), **wave)
            case "friction":
                self.add("friction", on=body, **self.friction(body))
            case "brake":
                commands = self.commands("apply", "release")
                self.add("brake", on=body, commands=commands, **self.friction(body), **self.maybe(rise_time="0.1 s"))
            case "load":
                law = self.random.choice(["viscous", "fan", "constant_power"])
                self.add("load", on=body, law=law, at_speed=f"5 {speed}", **{effort: self.size(1, 20, unit)})
            case _ if self.turns(body):
                curve = {"synchronous_speed": "20 rad/s", "breakdown_speed": "12 rad/s", "breakdown_torque": "80 Nm"}
                self.add("kloss_motor", on=body, commands=self.commands("forward", "reverse", "plug", "off"), **curve)
            case _:
                self.add(
                    "pendulum", on=body, mass=self.size(1, 30, "kg"), length=self.size(0.3, 3, "m"), angle="20 deg"
                )

    def add_special(self, body):
        effort, unit, speed = self.units(body)
        stiffness, damping = ("N*m/rad", "N*m*s/rad") if self.turns(body) else ("N/m", "N*s/m")
        elastic = {"stiffness": self.size(1e2, 1e4, stiffness), "damping": self.size(1, 30, damping)}
        place = "rad" if self.turns(body) else "m"
        name = self.random.choice(list(SPECIAL[self.turns(body)]))
        match name:
            case "maxwell":
                self.add(name, between=[body, "ground"], **elastic)
            case "stop":
                self.add(name, on=body, at=f"0.05 {place}", **elastic)
            case "lugre_friction":
                self.add(
                    name,
                    on=body,
                    at_speed=f"0.1 {speed}",
                    bristle_stiffness=f"1e4 {stiffness}",
                    **{effort: f"8 {unit}"},
                )
            case "load":
                start, end = self.random.uniform(-20, 20), self.random.uniform(-20, 20)
                out, back = (
                    [[f"0 {place}", f"{start + more} {unit}"], [f"0.3 {place}", f"{end + more} {unit}"]]
                    for more in (9, 0)
                )
                self.add(name, on=body, law="table", over="position", table=out, return_table=back)
            case "gear":
                extras = self.maybe(backlash="2 deg", efficiency=0.8)
                self.add(name, between=[body, self.add_inertia()], ratio=self.signed(0.5, 3), **elastic, **extras)
            case "shaft":
                self.add(
                    name,
                    between=[body, self.add_inertia()],
                    diameter="20 mm",
                    length="3 m",
                    segments=3,
                    damping="0.1 Nms",
                )
            case "planetary":
                self.add(name, sun=self.add_inertia(), ring=self.add_inertia(), carrier=self.add_inertia(), ratio=3)
                self.add("shaft", between=[body, self.bodies[-3]], **elastic, cubic="1e4 Nm/rad^3")
                self.attach(self.bodies[-2])
            case "belt_loop":
                self.add(
                    name, between=[body, self.add_inertia()], **start_of(name) | {"tension_only": True, "masses": 2}
                )
            case "linkage":
                extras = {"pin_friction": 0.05, "pin_diameter": "20 mm"} if self.random.random() < 0.5 else {}
                self.add(name, on=body, **TEMPLATES[self.random.choice(["Four-bar", "Slider-crank"])], **extras)
            case "pneumatic_cylinder":
                self.add(
                    name,
                    on=body,
                    commands=self.commands("forward", "reverse", "off"),
                    **start_of(name) | {"dead_volume": "50 L"},
                )
            case _:
                self.add(name, on=body, commands=self.commands("forward", "reverse", "plug", "off"), **start_of(name))

    def add_inertia(self):
        self.bodies.append(self.add("inertia", inertia=self.size(0.1, 5, "kg*m^2")))
        return self.bodies[-1]


class Geared(Train):
    """With the transmissions that lock, overrun, slip or change their ratio, and linkages of several inputs."""

    def __init__(self, seed):
        super().__init__(seed)
        for part in self.parts.values():
            part.pop("floor", None)  # its impact cannot pass through them
        for _ in range(self.random.randint(1, 2)):
            turning = [
                body for body in self.bodies if self.turns(body) and self.parts[body]["inertia"][:2] != "0 "
            ] or [self.add_inertia()]
            for far in self.add_transmission(self.random.choice(turning)):
                for _ in range(self.random.randint(0, 2)):
                    self.attach(far)

    def add_mass(self):
        self.bodies.append(self.add("mass", mass=self.size(1, 50, "kg"), **self.maybe(slope="70 deg")))
        return self.bodies[-1]

    def add_transmission(self, body):
        """Gives the bodies beyond it."""
        pick, count = self.random.choice, len(self.bodies)
        rubbing = pick([{"friction": 0.1}, {"friction": 0.06, "static_friction": 0.15}])
        if any(part.get("back_efficiency", 1) <= 0 for part in self.parts.values()):
            rubbing.pop("static_friction", None)  # breaking away behind a gear that locks has no solution
        elastic = pick([{}, {}, {"stiffness": "2e4 Nm/rad", "damping": "20 Nms"}])
        law = pick(["harmonic", "cycloidal", "polynomial345", "polynomial4567", "modified_sine", "modified_trapezoid"])
        kinds = "worm screw gear freewheel backstop cardan cam indexer planetary belt_drive belt_loop rope arm"
        match name := pick(kinds.split()):
            case "worm":
                keys = {"ratio": self.signed(20, 40), "lead_angle": self.size(3, 15, "deg")} | rubbing | elastic
                self.add(name, between=[body, self.add_inertia()], **keys)
            case "screw":
                self.add(
                    name, between=[body, self.add_mass()], lead=self.signed(4, 30, "mm"), diameter="25 mm", **rubbing
                )
            case "gear":
                self.add(
                    name,
                    between=[body, self.add_inertia()],
                    ratio=15,
                    efficiency=0.7,
                    back_efficiency=pick([0.4, 0, -0.3]),
                )
            case "freewheel":
                self.add(name, between=self.random.sample([body, self.add_inertia()], 2))
            case "backstop":
                self.add("freewheel", between=self.random.sample([body, "ground"], 2))
            case "cardan":
                between = self.random.sample([body, self.add_inertia()], 2)
                self.add(name, between=between, bend=self.size(5, 50, "deg"), phase=self.size(1, 90, "deg"))
            case "cam":
                rise, fall = ({"law": law, "angle": "140 deg", "lift": f"{lift} mm"} for lift in (20, -20))
                keys = pick([{}, {}, {"stiffness": "1e6 N/m", "damping": "500 N*s/m"}])
                self.add(
                    name,
                    between=[body, self.add_mass()],
                    segments=[rise, {"law": "dwell", "angle": "80 deg"}, fall],
                    **keys,
                )
                self.add("spring", between=[self.bodies[-1], "ground"], stiffness="5 kN/m", preload="100 N")
            case "indexer":
                self.add(
                    name, between=[body, self.add_inertia()], stations=4, index_angle="200 deg", law=law, **elastic
                )
            case "planetary":
                carrier = self.add("inertia", inertia=pick(["0 kg*m^2", "1 kg*m^2"]))
                self.add(
                    name, sun=self.add_inertia(), ring=self.add_inertia(), carrier=carrier, ratio=3, efficiency=0.9
                )
                self.add("shaft", between=[body, carrier], stiffness="1e3 Nm/rad", damping="5 Nms")
            case "belt_drive":
                keys = start_of(name) | {"pretension": self.size(50, 900, "N")}
                self.add(name, between=[body, self.add_inertia()], **keys | pick([{}, {"friction": None}]))
                self.parts = {
                    own: {key: raw for key, raw in part.items() if raw is not None} for own, part in self.parts.items()
                }
            case "belt_loop":
                keys = {"masses": 2, "slope": "10 deg", "resistance": 0.03, "wrap": "180 deg", "friction": 0.3}
                self.add(
                    name,
                    between=[body, self.add_inertia()],
                    **start_of(name) | keys | {"pretension": self.size(100, 3000, "N")},
                )
            case "rope":
                keys = {
                    "rigidity": "1 MN",
                    "length": "60 m",
                    "mass_per_length": "0.1 kg/m",
                    "efficiency": 0.9,
                    "falls": 2,
                }
                self.add(name, between=[body, self.add_mass()], radius="50 mm", damping="50 N*s/m", **keys)
            case "arm":
                bar = {"length": "0.5 m", "mass": "3 kg", "centre": ["0.25 m", "0 m"], "inertia": "0.06 kg*m^2"}
                elbow = self.add("inertia", inertia="0 kg*m^2", angle="40 deg")
                self.bodies.append(elbow)
                inputs = [{"link": "arm", "on": body}, {"link": "forearm", "against": "arm", "on": elbow}]
                links = {"arm": {"pins": ["O", "A"], **bar}, "forearm": {"pins": ["A", "B"], **bar}}
                friction = pick([{}, {"pin_friction": 0.05, "pin_diameter": "20 mm"}])
                self.add("linkage", inputs=inputs, frame={"O": ["0 m", "0 m"]}, links=links, **friction)
        return self.bodies[count:]


def start_of(type_name):
    fields = PART_TYPES[type_name].fields()
    table = {key: spec.start for key, spec in fields.items() if spec.start and not spec.used}
    scope = PART_TYPES[type_name].scope_for(table, model_of({}).machine.scope)
    needed = (key for key, spec in fields.items() if spec.used and spec.used.holds(scope) and spec.start)
    return table | {key: fields[key].start for key in needed if type_name.endswith("_motor")}


def check_train(seed):
    parts = (Geared if seed >= 300 else Train)(seed).parts
    result = model_of(parts, "1.5 s", step="10 ms").run("run")
    summary = result.summary
    assert summary["energy.error"] < 1e-5
    for name, part in parts.items():
        if (
            part["type"] in {"friction", "brake", "gear", "wheel", "worm", "screw", "planetary"}
            and f"{name}.power" in result
        ):
            assert summary[f"{name}.power.min"] >= -1e-6 * (1 + summary[f"{name}.power.max"]), f"{name} adds energy"
        if part["type"] == "rope":
            assert summary[f"{name}.force.min"] >= -1e-7 * (1 + summary[f"{name}.force.max"]), f"{name} pushes"
        if part["type"] == "freewheel":
            assert summary[f"{name}.torque.min"] >= -1e-6 * (1 + summary[f"{name}.torque.max"]), f"{name} holds back"
            first, second = (result.get(f"{body}.speed", 0.0) if body != "ground" else 0.0 for body in part["between"])
            assert (second - first).min() > -1e-7, f"{name} slips back"
        if part["type"] in {"cam", "indexer"} and "stiffness" not in part:
            place = result[f"{part['between'][1]}.{'position' if part['type'] == 'cam' else 'angle'}"]
            assert place == pytest.approx(result[f"{name}.lift"], abs=1e-7), f"{name} loses its follower"
        if part["type"] == "stop":
            assert summary[f"{name}.{'torque' if 'inertia' in part['on'] else 'force'}.min"] > -1e-4, f"{name} pulls"
        if part["type"] == "lugre_friction":
            assert summary[f"{name}.loss"] > -1e-9
        if "floor" in part:
            assert summary[f"{name}.position.min"] >= -0.005 - 1e-9
            assert summary[f"{name}.floor_force.min"] >= -1e-6 * (1 + summary[f"{name}.floor_force.max"])


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 400, 50)], ids=str)
def test_energy_balances_and_nothing_passive_drives(seeds):
    for seed in seeds:
        try:
            check_train(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
