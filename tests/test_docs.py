import math
import re
import textwrap
from pathlib import Path

import pytest

import workbench
from resources import examples
from tests import support
from workbench.fields import annotations
from workbench.model.declared_types import PART_TYPES
from workbench.parts import efforts
from workbench.reports.manual_pages import pages, with_doubts

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("name", pages())
def test_reference_is_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == pages()[name], "Run scripts/write_reference.py"


def test_every_doubt_is_listed():
    page = (ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8")
    assert page == with_doubts(page), "Run scripts/write_reference.py"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_example_is_in_the_gallery():
    assert {example.path for example in examples()} == set((ROOT / "resources" / "examples").glob("*.toml"))


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_example_runs_cleanly_and_says_where_its_values_come_from(example):
    model = workbench.load(example.path)
    assert model.warnings == []
    assert model.document[example.first_look(model.study_names)]
    assert "representative" in model.document.data["notes"]
    for study in model.study_names:
        result = model.run(study)
        assert result.warnings == []
        assert all(check.passes for check in result.checks)
        assert all(doubt.accepted and "doubt" in model.document.data["notes"] for doubt in result.doubts)


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_a_study_that_declares_no_kernel_needs_none(example, monkeypatch):
    """Or the window would freeze while it compiles."""
    model = workbench.load(example.path)
    monkeypatch.setattr("solvers.drive.engine.drive_integrator", None)
    for name, study in model.machine.studies.items():
        if not study.kernels(model.machine) and study.category != "Design studies":
            assert model.run(name)


def test_the_part_that_the_manual_teaches_acts_in_every_study(monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = vars(efforts) | vars(annotations)
    exec(textwrap.dedent(re.search(r"```python\n(.*?) *```", page, re.DOTALL)[1]), names)  # noqa: S102
    monkeypatch.setitem(PART_TYPES, "damper", names["Damper"])
    parts = {
        "rotor": {"type": "inertia", "inertia": "2 kg*m^2"},
        "push": {"type": "torque", "on": "rotor", "value": "12 N*m"},
        "damper": {"type": "damper", "on": "rotor", "damping": "4 N*m*s/rad"},
    }
    assert support.run(parts)["rotor.speed"][-1] == pytest.approx(3 * (1 - math.exp(-2)))
    assert support.study(parts, "equivalent", on="rotor", speed="5 rad/s").summary["total.load"] == pytest.approx(8)
    parts["shaft"] = {"type": "shaft", "between": ["rotor", "ground"], "stiffness": "200 N*m/rad"}
    assert support.study(parts, "modes")["damping_ratio"][0] == pytest.approx(0.1)
    parts["push"] |= {"amplitude": "8 N*m", "frequency": "1 Hz"}
    response = support.study(
        parts, "response", excite="push", frequencies={"from": "10 rad/s", "to": "20 rad/s", "count": 2}
    )
    assert response["rotor.speed.amplitude"][0] == pytest.approx(8 / 4)
