"""The immutable model that the window, the command line and scripts all work on."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from solvers.precompile import Entry, uncompiled
from workbench.doubts import needs_attention
from workbench.files import replacing
from workbench.keys import Key, split_key, value_at
from workbench.model.changes import Edit, Remove, Set
from workbench.model.checking import SECTIONS, checked_machine
from workbench.model.document import Document
from workbench.problems import ModelError, Problem, fault, listed, quoted, suggestion
from workbench.results.result import Result
from workbench.studies.run import run_study
from workbench.studies.study import Machine

_ANNOTATIONS = ("report",)  # tables whose keys are fixed, so that checking finds a misspelt one


class Model:
    """One machine. Get one from `workbench.load`; an edit makes a new one.

    Public: `title`, `study_names`, `warnings`, `changed`, `run` and `save`.
    """

    def __init__(self, document: Document, earlier: "Model | None" = None) -> None:
        """Takes a document with faults too, so that the window can show and mend them."""
        self.document = document
        self.machine: Machine = checked_machine(document, earlier.machine if earlier else None)

    @property
    def title(self) -> str:
        return str(self.document.data.get("title", ""))

    @property
    def study_names(self) -> list[str]:
        """The enabled studies, in the file's order."""
        return self.machine.study_names

    @property
    def warnings(self) -> list[str]:
        """What does not stop every run: doubtful input, and faults of single studies."""
        return [
            str(problem)
            for problem in self.machine.problems
            if problem not in self.faults() and needs_attention(problem)
        ]

    def changed(self, changes: Mapping[str, Any]) -> "Model":
        """A copy with new values at dotted keys, written as in the file. None removes a key."""
        return Model(changed_document(self.document, changes), self).checked()

    def run(self, study: str, progress: Callable[[float], None] | None = None) -> Result:
        """Run a study. `progress` is told the share done, and may raise an exception to stop the run."""
        return run_study(self.machine, study, progress or (lambda _: None))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file as UTF-8, keeping its comments, order and units. A failure leaves the old file whole."""
        with replacing(Path(path)) as file:
            file.write(self.document.text)

    def kernels(self, study: str) -> list[Entry]:
        """What is still to be compiled for a study."""
        return uncompiled(self.machine.studies[study].kernels(self.machine))

    def edited(self, *edits: Edit) -> "Model":
        return Model(self.document.edited(*edits), self)

    def checked(self) -> "Model":
        if self.faults():
            raise ModelError(problem for problem in self.machine.problems if not problem.warning)
        return self

    def faults(self, study: str | None = None) -> list[Problem]:
        return self.machine.faults(study)


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file. Raises ModelError with all its faults; those of a single study wait until it is run."""
    return Model(Document.from_file(Path(path))).checked()


def changed_document(document: Document, changes: Mapping[str, Any]) -> Document:
    problems: list[Problem] = []
    for text, value in changes.items():
        try:
            key = _resolve(document, text, whole_entry=isinstance(value, Mapping))
        except ModelError as error:
            problems += error.problems
            continue
        if value is not None:
            document = document.edited(Set(key, _plain(value)))
        elif document[key] is not None:
            document = document.edited(Remove(key))
    if problems:
        raise ModelError(problems)
    return document


def _resolve(document: Document, text: str, whole_entry: bool) -> Key:
    """A misspelt name must not quietly become a new, unused entry."""
    names, rest = split_key(text)
    if not names or rest:
        raise fault(f"{quoted(text)} is not a key.", "Write it like parts.load.length.")
    key: Key = ()
    for depth, name in enumerate(names):
        parent = value_at(document.data, key)
        if isinstance(parent, list):
            name = int(name) if str(name).isascii() and str(name).isdigit() and len(str(name)) < 10 else len(parent)
            if name >= len(parent):
                raise fault(f"The list has {len(parent)} items.", "Give an index into it, counting from 0.", *key)
        elif isinstance(name, int) or not isinstance(parent, dict | None):
            raise fault(f"This has nothing named {quoted(name)} inside it.", "Set the value itself.", *key)
        elif name not in (parent or {}):
            if depth == 0 and len(names) > 1 and name not in (*SECTIONS, *_ANNOTATIONS):
                raise fault(
                    f"{quoted(text)} is not a key.",
                    suggestion(name, (*SECTIONS, *_ANNOTATIONS), f"Start it with {listed(SECTIONS)}."),
                )
            if depth == 1 and key[0] not in _ANNOTATIONS and not (whole_entry and len(names) == 2):
                known = f"The model has {listed(parent or ['none'], 'and')}."
                raise fault(
                    f"There is no {quoted(name)} among the {key[0]}.", suggestion(name, parent or (), known), *key, name
                )
        key = (*key, name)
    return key


def _plain(value: Any) -> Any:
    """A private copy in the types that TOML has."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if isinstance(value, str | int | float) else str(value)
