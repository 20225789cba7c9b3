import subprocess
import sys
from pathlib import Path

import pytest

from main import main
from tests.support import CASES, read_csv

HOIST = str(CASES / "hoist.toml")
ROOT = Path(__file__).parents[1]


def write(folder, parts, studies='run = { type = "transient", duration = "1 s" }'):
    path = folder / "model.toml"
    path.write_text(f"format = 1\n[parts]\n{parts}\n[studies]\n{studies}\n", encoding="utf-8")
    return str(path)


def test_run_prints_a_summary_and_imports_no_qt():
    code = f"import sys, main; main.main(['run', {HOIST!r}]); assert not any('PySide' in m for m in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "rope.force" in done.stdout
    assert "42.194" in done.stdout


@pytest.mark.parametrize(
    ("units", "heading", "peak"),
    [
        ("si", "rope.force [N]", 42194.295),
        ("metric", "rope.force [kN]", 42.194295),
        ("imperial", "rope.force [lbf]", 9485.655),
    ],
)
def test_units(tmp_path, units, heading, peak):
    assert main(["run", HOIST, "--units", units, "--out", str(tmp_path / "new" / "folder")]) == 0
    assert heading in read_csv(tmp_path / "new" / "folder" / "lift.csv")[0]
    summary = {row[0]: row[1] for row in read_csv(tmp_path / "new" / "folder" / "lift-summary.csv")}
    assert float(summary["rope.force.max"]) == pytest.approx(peak, rel=1e-6)
    assert len(summary["rope.force.max"].replace(".", "")) >= 10


def test_decimal_commas(tmp_path):
    main(["run", HOIST, "--decimal-comma", "--out", str(tmp_path)])
    assert read_csv(tmp_path / "lift.csv", ";")[2][0] == "0,01"
    assert read_csv(tmp_path / "lift-events.csv", ";")[2] == ["0,2", "rope", "becomes taut"]


def test_a_faulty_study_blocks_no_other(tmp_path, capsys):
    studies = 'good = { type = "transient", duration = "1 s" }\nbad = { type = "nonsense" }'
    path = write(tmp_path, 'j = { type = "inertia", inertia = "1 kg*m^2" }', studies)
    assert main(["run", path, "--study", "good"]) == 0
    assert "warning: studies.bad.type" in capsys.readouterr().err
    assert main(["run", path, "--out", str(tmp_path)]) == 2
    assert (tmp_path / "good.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "parts.lod.mass=1 t"], 'Did you mean "load"?'),
        (["--set", "parts.load.mass=5"], "5 has no unit"),
        (["--set", "parts.load.mass"], "is not KEY=VALUE"),
        (["--study", "lft"], 'Did you mean "lift"?'),
        (["--set", "studies.lift.step=1e-9 s"], "limit is 100 million"),
        (["--out", HOIST], "is a file"),
    ],
)
def test_bad_input(arguments, message, capsys):
    assert main(["run", HOIST, *arguments]) == 2
    assert message in capsys.readouterr().err


def test_a_failed_run_names_the_time_and_the_part(tmp_path, capsys):
    parts = """m = { type = "mass", mass = "1 kg" }
    push = { type = "force", on = "m", value = "= f * sqrt(1 - time / t)" }
    [parameters]
    f = "1 N"
    t = "0.25 s" """
    assert main(["run", write(tmp_path, parts)]) == 3
    assert "parts.push: At 0.25 s a square root" in capsys.readouterr().err


def test_names_stay_text_and_files_stay_in_their_folder(tmp_path):
    path = write(
        tmp_path, '"=1+1" = { type = "mass", mass = "1 kg" }', '"../up" = { type = "transient", duration = "1 s" }'
    )
    assert main(["run", path, "--out", str(tmp_path / "out")]) == 0
    assert read_csv(tmp_path / "out" / "_._up.csv")[0][1] == "'=1+1.position [mm]"
    assert not (tmp_path / "up.csv").exists()
