"""What a release promises: its files open, and programs written against it work. These may grow, and never shrink."""

import re
from pathlib import Path

import pytest

import workbench
from main import main
from workbench.model.declared_types import TYPES

FORMAT_1 = Path(__file__).parent / "format-1"
MODELS = sorted(FORMAT_1.glob("*.toml"))
SPRING = """format = 1
title = "A spring"
parameters = { load = "100 N", start = "1 s" }
[parts]
push = { type = "force", on = "m", value = "= load if time > start else 0" }
m = { type = "mass", mass = "1 kg" }
k = { type = "spring", between = ["m", "ground"], stiffness = "1000 N/m" } # N/m
[studies]
run = { type = "transient", duration = "2 s", limits = [{ figure = "m.position.max", must_be = "at most", value = "1 m" }] }
"""  # noqa: E501


def is_known(word):
    """`parts.mass.slope`, or `parts.load.law=fan`: a type, a key or a choice that a released file may hold."""
    path, _, choice = word.partition("=")
    section, type_name, *keys = path.split(".")
    declaration, form = TYPES[section].get(type_name), None
    for key in keys:
        form = declaration.fields()[key].format if key in declaration.fields() else None
        declaration = getattr(form, "declaration", None)
    return choice in form.options if choice else bool(form if keys else declaration)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_model_of_format_1_opens_whole(path, tmp_path):
    model = workbench.load(path)
    assert model.warnings == []
    assert set(model.machine.parts) == set(model.document.data.get("parts", {}))
    assert set(model.machine.studies) == set(model.document.data["studies"])
    model.save(tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_bytes() == path.read_bytes()


def test_every_type_has_such_a_model():
    documents = [workbench.load(path).document.data for path in MODELS]
    kept = {(s, entry["type"]) for data in documents for s in TYPES for entry in data.get(s, {}).values()}
    assert kept == {(section, name) for section in TYPES for name in TYPES[section]}


def test_no_key_or_choice_is_lost():
    words = (FORMAT_1 / "vocabulary.txt").read_text(encoding="utf-8").splitlines()
    assert [word for word in words if not is_known(word)] == [], "Files that use these would no longer open"
    assert not is_known("parts.mass.colour")


def test_a_program_written_against_the_manual(tmp_path):
    """It uses every name in docs/python.md. A mass under a steady force swings to twice its static deflection."""
    (path := tmp_path / "model.toml").write_text(SPRING, encoding="utf-8")
    model = workbench.load(path=path).changed(changes={"parts.k.stiffness": "400 N/m", "notes": None})
    assert (model.title, model.study_names, model.warnings) == ("A spring", ["run"], [])
    shares = []
    result = model.run(study="run", progress=shares.append)
    assert isinstance(model, workbench.Model)
    assert isinstance(result, workbench.Result)
    assert all(0 <= share <= 1 for share in shares)
    assert (next(iter(result)), result["time"][-1], result.unit(name="k.force")) == ("time", 2, "N")
    assert type(result.summary["m.position.max"]) is float
    assert (list(result.findings), result.warnings, list(result.labels), result.partial) == ([], [], [], False)
    assert [(event.time, event.part, type(event.text)) for event in result.events] == [(pytest.approx(1), "push", str)]
    (check,) = result.checks
    assert (check.study, check.name, check.limit, check.passes, check.doubts) == ("run", "m.position.max", 1, True, ())
    assert (check.value, check.utilisation) == pytest.approx((2 * 100 / 400, 0.5))
    (doubt,) = model.changed({"parameters.start": "3 s"}).run("run").doubts
    assert (doubt.name, doubt.is_open, type(doubt.cause), type(doubt.remedy)) == ("push.late_switch", True, str, str)
    model.save(path=path)
    assert "# N/m" in path.read_text(encoding="utf-8")
    with pytest.raises(workbench.ModelError, match=r"parts\.k\.stiffness"):
        model.changed({"parts.k.stiffness": "1 kg"})
    with pytest.raises(workbench.SolverError) as failure:
        model.changed({"parts.push.value": "= load * sqrt(1 - time / start)"}).run("run")
    assert failure.value.result.partial
    assert workbench.__version__[0].isdigit()


RUN_FLAGS = "--help --study --set --units --out --decimal-comma --workers --scheduler"


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ([], "--help --version"),
        (["run"], RUN_FLAGS),
        (["report"], f"{RUN_FLAGS} --pdf"),
        (["new"], "--help --set --out"),
        (["draw"], "--help --study --scene --set --units --out"),
        (["import"], "--help --into --column --decimal --sheet --encoding"),
    ],
)
def test_the_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    assert set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) >= set(flags.split())
