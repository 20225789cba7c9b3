"""What a release promises: its files open, and programs written against it work. These may grow, and never shrink."""

import inspect
import re
from pathlib import Path

import pytest

import workbench
from main import main
from tests.support import example
from workbench.model.formats import Choice
from workbench.model.nesting import Entries, Nested
from workbench.model.reading import TYPES

FORMAT_1 = Path(__file__).parent / "format-1"
MODELS = sorted(FORMAT_1.glob("*.toml"))


def vocabulary():
    """Every type, key and choice that a file can have."""

    def of(stem, declaration):
        yield stem
        for key, spec in declaration.fields().items():
            yield f"{stem}.{key}"
            if isinstance(spec.format, Choice):
                yield from (f"{stem}.{key}={option}" for option in spec.format.options)
            if isinstance(spec.format, Entries | Nested):
                yield from of(f"{stem}.{key}", spec.format.declaration)

    return {
        word for section in TYPES for name, kind in TYPES[section].items() for word in of(f"{section}.{name}", kind)
    }


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_model_of_format_1_opens_whole(path, tmp_path):
    model = workbench.load(path)
    assert model.warnings == []
    assert set(model.reading.parts) == set(model.document.data.get("parts", {}))
    assert set(model.reading.studies) == set(model.document.data["studies"])
    model.save(tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_bytes() == path.read_bytes()


def test_every_type_has_such_a_model():
    documents = [workbench.load(path).document.data for path in MODELS]
    kept = {(s, entry["type"]) for data in documents for s in TYPES for entry in data.get(s, {}).values()}
    assert kept == {(section, name) for section in TYPES for name in TYPES[section]}


def test_no_key_or_choice_is_lost():
    kept = set((FORMAT_1 / "vocabulary.txt").read_text(encoding="utf-8").splitlines())
    assert kept - vocabulary() == set(), "Files that use these would no longer open"
    assert vocabulary() - kept == set(), "Add these to vocabulary.txt"


def parameters(function):
    return [(p.name, p.kind.name, p.default is p.empty) for p in inspect.signature(function).parameters.values()]


def test_the_python_api():
    assert set(workbench.__all__) == {"Model", "ModelError", "Result", "SolverError", "__version__", "load"}
    model, usual = example("hoist-design"), "POSITIONAL_OR_KEYWORD"
    assert parameters(workbench.load) == parameters(model.save) == [("path", usual, True)]
    assert parameters(model.changed) == [("changes", usual, True)]
    assert parameters(model.run) == [("study", usual, True), ("progress", "KEYWORD_ONLY", False)]
    assert (type(model.title), model.study_names[0], model.warnings) == (str, "lift", [])
    result = model.run(study="lift")
    assert isinstance(result, workbench.Result)
    assert (next(iter(result)), result["time"][-1], result.unit(name="rope.force")) == ("time", 13, "N")
    assert type(result.summary["rope.force.max"]) is float
    assert (list(result.findings), result.warnings, list(result.labels), result.partial) == ([], [], [], False)
    event, check = result.events[0], result.checks[-1]
    assert (event.time, event.part, type(event.text)) == (0, "motor", str)
    assert (check.study, check.name, check.limit, check.passes) == ("lift", "motor.run_up_time", 0.8, True)
    assert check.utilisation == check.value / check.limit
    assert workbench.SolverError([]).result is None


RUN_FLAGS = "--help --study --set --units --out --decimal-comma --workers --scheduler"


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ([], "--help --version"),
        (["run"], RUN_FLAGS),
        (["report"], RUN_FLAGS),
        (["import"], "--help --into --column --decimal --sheet --encoding"),
    ],
)
def test_the_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    assert set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) == set(flags.split())
