"""A template's questions, and the model that their answers give. The templates are in resources/templates."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from resources import template_text
from workbench.editing.typing_in import literal, typed
from workbench.fields.placeholders import SAMPLES
from workbench.keys import Key
from workbench.model.changes import Set
from workbench.model.document import Document
from workbench.model.model import Model, changed_document
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.quantities import kinds
from workbench.quantities.kinds import UnitSystem
from workbench.quantities.parameters import Parameters
from workbench.quantities.quantity import Quantity, read_quantity
from workbench.results.display import Scale

OWN_GROUP = "The enquiry"
_NEEDS = {"power": kinds.POWER, "speed": kinds.ANGULAR_SPEED, "ratio": kinds.RATIO, "time": kinds.TIME}


@dataclass(frozen=True)
class Question:
    name: str  # of its parameter
    label: str
    group: str
    sample: Quantity
    may_be_zero: bool
    may_be_negative: bool

    def read(self, text: str) -> Any:
        """The raw value for the file. A bare number takes the sample's unit."""
        try:
            raw = typed(text, self.sample.unit_text)
            if not (given := literal(raw)):
                raise fault("A value is needed here.", f"Write it like {self.sample}.")
            if given.unit.dimension != self.sample.unit.dimension or self._mixes_up_angles(given):
                raise fault(f"{quoted(text)} is not in a unit of this quantity.", f"Write it like {self.sample}.")
            if not (given.si > 0 or self.may_be_negative or (self.may_be_zero and given.si == 0)):
                raise fault(f"It must be {'at least' if self.may_be_zero else 'above'} 0.", "Give its size.")
        except ModelError as error:
            raise ModelError(problem.under("parameters", self.name) for problem in error.problems) from None
        return raw

    def _mixes_up_angles(self, given: Quantity) -> bool:
        """1450 1/min would be taken for radians a minute."""
        return given.unit.angle_power != self.sample.unit.angle_power


class Template:
    def __init__(self, name: str) -> None:
        if name not in template_names():
            remedy = suggestion(name, template_names(), f"Use {listed(template_names())}.")
            raise fault(f"There is no template {quoted(name)}.", remedy)
        text = template_text(name)
        own = tomllib.loads(text)["template"]
        self.name, self.label, self.about = name, str(own["label"]), str(own["about"])
        self._document = Document.from_text(text.partition("\n[template]\n")[0])
        self._needs: dict[str, str] = own["needs"]
        self._rules: dict[str, list[str]] = _shared()["rules"] | own.get("rules", {})
        self._without: dict[str, list[str]] = own.get("without", {})
        samples = self._document.section("parameters")
        self.questions = {
            key: Question(
                key,
                label,
                group,
                read_quantity(samples[key]),
                key in own.get("may_be_zero", ()) or key in self._without,
                key in own.get("may_be_negative", ()),
            )
            for group, labels in ({OWN_GROUP: own["asks"]} | _shared()["asks"]).items()
            for key, label in labels.items()
            if key in samples
        }

    def needs(self, answers: Mapping[str, Any], units: UnitSystem) -> dict[str, str]:
        """What the machine asks of its drive, in words. Each name ends in its quantity."""
        values, words = self._parameters(answers).values, {}
        for name, label in self._needs.items():
            kind, size = _NEEDS[name.rpartition("_")[2]], values[name].value if name in values else None
            words[label] = Scale.choose(kind, units, abs(size)).text(size, 3) if isinstance(size, float | int) else "–"
        return words

    def model(self, answers: Mapping[str, Any]) -> Model:
        """Raises ModelError. A fault is put at the question that it comes from, if that is one alone."""
        if broken := list(self._broken_rules(answers)):
            raise ModelError(broken)
        edits = [Set(("parameters", name), raw) for name, raw in answers.items()]
        edits += [Set((SAMPLES, n), self._document["parameters", n]) for n in self.questions if n not in answers]
        values = self._parameters(answers).values
        absent = {key: None for name, keys in self._without.items() if not values[name].value for key in keys}
        model = Model(changed_document(self._document.edited(*edits), absent))
        if faults := [problem for problem in model.machine.problems if not problem.warning]:
            raise ModelError(replace(problem, key=self._blamed(problem.key)) for problem in faults)
        return model

    def _parameters(self, answers: Mapping[str, Any]) -> Parameters:
        return Parameters({**self._document.section("parameters"), **answers})

    def _broken_rules(self, answers: Mapping[str, Any]) -> Iterator[Problem]:
        parameters = self._parameters(answers)
        for name, (condition, remedy) in self._rules.items():
            with suppress(ModelError):  # it reads a parameter that is at fault, which the model will tell
                if name in self.questions and not parameters.measure(f"= 1 if {condition[1:]} else 0").value:
                    yield Problem(("parameters", name), "This cannot be.", remedy)

    def _blamed(self, key: Key) -> Key:
        name = str(self._document[key]).removeprefix("= ")
        return ("parameters", name) if name in self.questions else key


@cache
def _shared() -> dict[str, Any]:
    return tomllib.loads(template_text("shared"))


def template_names() -> list[str]:
    return list(_shared()["templates"])
