from html.parser import HTMLParser

import pytest

from main import main
from tests.support import example, read_csv
from workbench import __version__
from workbench.editing import renaming


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def report(model, folder, *flags):
    model.save(folder / "hoist.toml")
    return main(["report", str(folder / "hoist.toml"), "--study", "lift", "--out", str(folder), *flags])


@pytest.mark.parametrize(("flags", "separator", "ratio"), [((), ",", "31.5"), (("--decimal-comma",), ";", "31,5")])
def test_a_report_holds_all_its_parts(qapp, tmp_path, flags, separator, ratio):
    assert report(example("hoist-design"), tmp_path, *flags) == 0
    rows = read_csv(tmp_path / "hoist-report.csv", separator)
    blocks = [row[0] for row in rows if row and row[0].isupper()]
    assert blocks == [
        "REPORT",
        "CHECKS",
        "DOUBTS",
        "WARNINGS",
        "INPUTS",
        "SOLVER SETTINGS",
        "FINDINGS",
        "SUMMARY",
        "EVENTS",
        "TABLE",
    ]
    assert ["program", f"Drive Workbench {__version__}"] in rows
    assert ["load", "mass", "8", "t", "model"] in rows
    assert ["reducer", "ratio", ratio, "", "model"] in rows
    assert ["lift", "tolerance", "1e-09", "", "default"] in rows
    page = Page(tmp_path / "hoist-report.html")
    assert "PASSED" in page.text
    assert "Not run: selection and capacity" in page.text
    sources = [attributes.get("src") or attributes.get("href") for _, attributes in page.tags]
    assert [source[:15] for source in sources if source] == ["data:image/png;"] * 5


def test_a_failed_check_gives_status_1(qapp, tmp_path, capsys):
    assert report(example("hoist-design"), tmp_path, "--set", "parts.load.mass=10 t") == 1
    assert "FAILED" in Page(tmp_path / "hoist-report.html").text
    assert main(["run", str(tmp_path / "hoist.toml"), "--study", "lift", "--set", "parts.rating.allowed=1 N*m"]) == 1
    assert "FAIL" in capsys.readouterr().out


def test_a_report_lists_what_was_set_and_what_was_accepted(qapp, tmp_path):
    weak = "parts.brake.torque=90 N*m"
    assert report(example("hoist-design"), tmp_path, "--set", weak) == 1
    assert "NOT PROVEN" in Page(tmp_path / "hoist-report.html").text
    accepted = {
        "parts.brake.accept": {"slip": "<b>A drop test</b>"},
        "parts.motor.accept": {"runaway": "", "hang": "Old"},
    }
    assert report(example("hoist-design").changed(accepted), tmp_path, "--set", weak) == 0
    rows = read_csv(tmp_path / "hoist-report.csv")
    assert ["parts.brake.torque", "260 N*m", "90 N*m"] in rows
    assert {row[0]: row[3] for row in rows if row[1:2] == ["accepted"]} == {
        "brake.slip": "<b>A drop test</b>",
        "motor.runaway": "",
        "motor.hang": "Old",
    }
    text = Page(tmp_path / "hoist-report.html").text
    assert all(words in text for words in ("PASSED", "Accepted doubts: ", "<b>A drop test</b>", "90 N*m"))


def test_a_report_without_a_study_that_has_checks_is_incomplete(qapp, tmp_path):
    model = example("hoist-design").changed({"studies.again": {"type": "transient", "duration": "14 s"}})
    assert report(model, tmp_path) == 0
    assert "INCOMPLETE" in Page(tmp_path / "hoist-report.html").text


@pytest.mark.parametrize("error", [ZeroDivisionError, MemoryError])
def test_a_fault_of_the_program_is_no_verdict(error, tmp_path, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr("workbench.command_line.summary_lines", fail)
    example("hoist-design").save(path := tmp_path / "hoist.toml")
    assert main(["run", str(path), "--study", "lift"]) == 3
    assert "Traceback" not in capsys.readouterr().err


def test_names_stay_text(qapp, tmp_path):
    names = {"rope": "=1+1", "safety": "+A1", "brake": "-2", "duty": "@SUM(1)", "drum": '<script>"x"</script>'}
    model = example("hoist-design").changed({"title": "=<i>A</i>", "notes": "<script>1</script>"})
    for old, new in names.items():
        model = renaming.renamed(model, ("parts", old), new)
    assert report(model, tmp_path) == 0
    for cell in (cell for row in read_csv(tmp_path / "hoist-report.csv") for cell in row if cell[:1] in tuple("=+-@")):
        assert float(cell) < 0
        assert cell != "-2"
    page = Page(tmp_path / "hoist-report.html")
    assert not {"script", "i"} & {tag for tag, _ in page.tags}
    assert all(name in page.text for name in names.values())


def test_a_check_that_no_study_evaluates_is_no_pass(qapp, tmp_path):
    limit = {"figure": "mode2.frequency", "must_be": "at least", "value": "0.1 Hz"}
    changes = {"studies.lift.enabled": False, "studies.modes": {"type": "modes", "limits": [limit]}}
    example("hoist-design").changed(changes).save(tmp_path / "hoist.toml")
    assert main(["report", str(tmp_path / "hoist.toml"), "--out", str(tmp_path)]) == 1
    assert "NOT PROVEN" in (text := Page(tmp_path / "hoist-report.html").text)
    assert "parts.duty: No study gives the figures" in text


def test_findings_follow_the_units(capsys, tmp_path):
    example("hoist-design").save(path := tmp_path / "hoist.toml")
    main(["run", str(path), "--study", "capacity", "--units", "imperial"])
    assert "lbf·ft, at parts.load.mass" in capsys.readouterr().out
