"""Shorthands for building small models."""

import csv
import os
import time
from pathlib import Path

import tomlkit

from resources import examples
from workbench.model.document import Document
from workbench.model.model import Model

CASES = Path(__file__).parent / "cases"
G = 9.80665


def model_of(parts, duration="1 s", parameters=None, studies=None, **transient):
    """`parts` is TOML text or a table. The model may have faults."""
    studies = studies or {"run": {"type": "transient", "duration": duration, **transient}}
    head = tomlkit.dumps({"format": 1, "parameters": parameters or {}, "studies": studies})
    body = f"[parts]\n{parts}" if isinstance(parts, str) else tomlkit.dumps({"parts": parts})
    return Model(Document.from_text(f"{head}\n{body}"))


def run(parts, duration="1 s", **settings):
    return model_of(parts, duration, **settings).run("run")


def case(name):
    return Model(Document.from_file(CASES / f"{name}.toml"))


def faults(parts, **settings):
    return {problem.place: problem.explanation for problem in model_of(parts, **settings).faults("run")}


def events(result, part):
    return [(event.time, event.text) for event in result.events if event.part == part]


def read_csv(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def example(name):
    return Model(Document.from_file(next(e.path for e in examples() if e.name == name)))


def study(parts, type_name, **keys):
    """Run one study on these parts."""
    return model_of(parts, studies={"it": {"type": type_name, **keys}}).run("it")


def slow_square(task, progress):
    """A job for other processes, which must be able to import it."""
    time.sleep(0.02)
    return task**2, os.getpid()
