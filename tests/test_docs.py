import re
from pathlib import Path

import pytest

import workbench
from resources import examples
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
