"""What only a process of its own can show: being killed, closed, or short of memory."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import workbench
from solvers import cache
from solvers.precompile import DRIVE
from tests.support import CASES

ROOT = Path(__file__).parents[1]
HOIST = CASES / "hoist.toml"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It uses Linux's limits and signals")

WINDOW = """
import os, sys, main
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
from widgets.shell.files import Files
usual = Files.start
def start(files, path):
    usual(files, path)
    window = next(widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMainWindow))
    session = window.context.session
    {steps}
Files.start = start
sys.exit(main.main([]))
"""
ENDLESS = 'session.set_value(("studies", "travel", "step"), "10 s"); '
ENDLESS += 'session.set_value(("studies", "travel", "duration"), "1e6 s")'


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True, timeout=120)


def test_a_kill_during_a_save_leaves_the_old_file(tmp_path):
    shutil.copy(HOIST, path := tmp_path / "model.toml")
    code = "import os, sys, workbench; os.fsync = lambda _: os.kill(os.getpid(), 9); "
    code += "workbench.load(sys.argv[1]).changed({'title': 'new'}).save(sys.argv[1])"
    assert python(code, path).returncode == -9
    assert path.read_bytes() == HOIST.read_bytes()


def test_a_kill_during_a_run_leaves_the_work_to_recover(qapp):
    from widgets.shell.recovery import abandoned_drafts

    steps = f"{ENDLESS}; QTimer.singleShot(2500, lambda: os.kill(os.getpid(), 9))"
    assert python(WINDOW.format(steps=steps)).returncode == -9
    (draft,) = abandoned_drafts()
    assert '"1e6 s"' in draft.text


@pytest.mark.parametrize("delay", [0, 6000], ids=["transient", "sweep on all cores"])
def test_closing_during_a_run_exits_cleanly(delay):
    sweep = {
        "type": "sweep",
        "study": "travel",
        "vary": {"parts.load.mass": {"from": "1 t", "to": "9 t", "count": 99999}},
    }
    edit = f'session.set_value(("studies", "all"), {sweep}); session.select(("studies", "all"))' if delay else ENDLESS
    close = "lambda: (print(bool(window.context.runner.active)), window.close())"
    done = python(
        WINDOW.format(steps=f"{edit}; session.history.setClean(); QTimer.singleShot({2000 + delay}, {close})")
    )
    assert (done.returncode, done.stdout.strip()) == (0, "True")
    assert [line for line in done.stderr.splitlines() if "propagateSizeHints" not in line] == []


def test_a_damaged_compile_cache_is_noticed_before_it_is_loaded(tmp_path):
    copy = shutil.copytree(cache.cache_folder(), tmp_path / "solvers" / cache.cache_folder().name)
    code = "from solvers.precompile import *; print(len(uncompiled(DRIVE)), why_compiling())"
    assert python(code, DRIVE_WORKBENCH_CACHE=str(tmp_path)).stdout.startswith("0 ")
    file = next(copy.glob("*/loop.advance*.nbc"))
    content = file.read_bytes()
    file.write_bytes(content[:5000] + b"damage" + content[5006:])
    said = python(code, DRIVE_WORKBENCH_CACHE=str(tmp_path)).stdout
    assert said.startswith(f"{len(DRIVE)} ")
    assert "damaged" in said
    assert not file.exists()


def capped(*arguments):
    """With 400 MB more than the program needs to start."""
    code = """
import resource, sys, main, openpyxl
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 400_000_000
resource.setrlimit(resource.RLIMIT_AS, (size, size))
sys.exit(main.main(sys.argv[1:]))"""
    done = python(code, *arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    return done.stderr


SWEEP = '{ type = "sweep", study = "lift", vary."parts.load.mass" = { from = "1 t", to = "2 t", count = 1000001 } }'


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("parts.load.mass==" + "1+" * 600 + "1", "1,000 characters"),
        ("parts.load.mass==" + "(" * 51 + "1" + ")" * 51, "limit of 50"),
        ("studies.lift.step=1e-12 s", "100 million"),
        (f"studies.all={SWEEP}", "1 million"),
    ],
    ids=["length", "depth", "result", "sweep"],
)
def test_a_limit_refuses_under_a_memory_cap(setting, message):
    assert message in capped("run", HOIST, "--set", setting, "--study", "all" if "all" in setting else "lift")


def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    with (huge := tmp_path / "huge").open("wb") as file:
        file.truncate(3_000_000_000)
    assert "10 MB" in capped("run", huge)
    assert "200 MB" in capped("import", huge)
    parts = "".join(f'm{n} = {{ type = "mass", mass = "1 kg" }}\n' for n in range(5001))
    (many := tmp_path / "many.toml").write_text(f"format = 1\n[parts]\n{parts}")
    assert "5,000" in capped("run", many)
    with zipfile.ZipFile(bomb := tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet1.xml", bytes(201_000_000))
    assert "200 MB" in capped("import", bomb)


def test_a_result_that_does_not_fit_in_memory_is_explained():
    code = """
import resource, sys, main
main.main(["run", sys.argv[1]])
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (size, size))
sys.exit(main.main(["run", sys.argv[1], "--set", "studies.lift.step=3e-7 s"]))"""
    done = python(code, HOIST)
    assert (done.returncode, "Traceback" in done.stderr) == (3, False)
    assert "not enough memory" in done.stderr


@pytest.mark.parametrize(
    "text", ["= __import__('os').mkdir('{}')", "= ().__class__", "1 __import__('os').mkdir('{}')", "= open('{}', 'w')"]
)
def test_a_model_cannot_run_code(text, tmp_path):
    with pytest.raises(workbench.ModelError):
        workbench.load(HOIST).changed({"parts.load.mass": text.format(tmp_path / "made")})
    assert not (tmp_path / "made").exists()
