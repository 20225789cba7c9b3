import math
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from PIL import Image, ImageChops

from main import main
from tests.support import example
from workbench.drawings.filming import moments
from workbench.results.frames import Frame


@pytest.fixture
def draw(qapp, tmp_path):
    def draw(name, out, *flags):
        example(name).save(tmp_path / "model.toml")
        return main(["draw", str(tmp_path / "model.toml"), "--out", str(tmp_path / out), *flags])

    return draw


def polyline(document, layer):
    (line,) = document.modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return np.array([complex(x, y) for x, y in line.get_points("xy")]), line.closed


def test_a_four_bar_has_its_true_lengths_in_millimetres(draw, tmp_path):
    assert draw("four-bar", "a.dxf", "--units", "imperial") == 0
    document = ezdxf.readfile(tmp_path / "a.dxf")
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    bars = document.modelspace().query('LINE[layer=="machine-links"]')
    assert sorted(bar.dxf.start.distance(bar.dxf.end) for bar in bars) == pytest.approx([100, 200])
    corners, _ = polyline(document, "machine-links")
    assert sorted(abs(corners - np.roll(corners, 1))) == pytest.approx([math.hypot(140, 80)] * 2 + [280])
    crank_pin, is_closed = polyline(document, "machine-path-A")
    assert (is_closed, len(crank_pin)) == (True, 360)
    assert abs(crank_pin) == pytest.approx(100)
    assert abs(polyline(document, "machine-path-B")[0] - (300 + 40j)) == pytest.approx(200)


def test_a_path_stays_open_where_the_crank_cannot_turn_fully(draw, tmp_path):
    draw("four-bar", "a.dxf", "--set", "parts.machine.links.crank.length=200 mm")
    path, is_closed = polyline(ezdxf.readfile(tmp_path / "a.dxf"), "machine-path-A")
    assert not is_closed
    assert abs(np.diff(path)).max() < 10


def test_a_cam_s_profile_is_a_roller_s_radius_inside_its_pitch_curve(draw, tmp_path):
    assert draw("cam", "a.dxf") == 0
    (profile, is_closed), (pitch, _) = (
        polyline(ezdxf.readfile(tmp_path / "a.dxf"), f"cam-{n}") for n in ("profile", "pitch")
    )
    assert is_closed
    assert (abs(profile).min(), abs(profile).max()) == pytest.approx((40, 60))
    assert abs(pitch[::50, None] - profile).min(axis=1) == pytest.approx(10)
    assert pitch[600] == pytest.approx(60j * np.exp(-1j * math.radians(60)))  # half of the rise, the cam anticlockwise


def test_a_dxf_takes_no_qt(tmp_path):
    example("cam").save(path := tmp_path / "cam.toml")
    code = "import sys, main; assert main.main(sys.argv[1:]) == 0; assert 'PySide6' not in sys.modules"
    command = [sys.executable, "-c", code, "draw", path, "--study", "profile", "--out", tmp_path / "a.dxf"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)})


def test_stills_show_the_machine(draw, tmp_path):
    assert draw("four-bar", "new/a.PNG") == draw("four-bar", "a.svg") == 0
    picture = Image.open(tmp_path / "new" / "a.PNG")
    assert picture.size == (2000, 1250)
    assert (246, 189, 51) in {colour for _, colour in picture.convert("RGB").getcolors(10**6)}  # the crank's paint
    texts = {node.text.strip() for node in ElementTree.parse(tmp_path / "a.svg").iter() if node.tag.endswith("text")}
    assert {"O", "A", "B", "C", "P"} <= texts


@pytest.mark.parametrize("suffix", ["gif", "webp"])
def test_a_film_moves_and_loops(draw, tmp_path, suffix):
    assert draw("three-mass", f"a.{suffix}", "--study", "modes") == 0
    with Image.open(tmp_path / f"a.{suffix}") as film:
        first = film.convert("RGB")
        assert (film.format.lower(), film.size, film.info["loop"]) == (suffix, (800, 500), 0)
        assert film.n_frames > 30
        film.seek(film.n_frames // 3)
        assert ImageChops.difference(first, film.convert("RGB")).crop((0, 0, 800, 480)).getbbox()


def test_a_turn_is_filmed_once_and_a_long_run_to_its_end():
    turn = [frame.position for frame in moments(Frame(example("four-bar").run("turn"), 0.0))]
    assert np.diff([*turn, turn[0] + math.tau]) == pytest.approx(math.tau / 100)  # 4 s at 25 a second
    lift = Frame(example("hoist-design").run("lift"), 0.0)
    assert [frame.position for frame in moments(lift)] == pytest.approx(np.linspace(0, 13, 300))
    assert len(moments(lift, speed=2)) == round(13 / 2 * 25)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="It takes ffmpeg")
def test_an_mp4_decodes_to_all_its_frames(draw, tmp_path):
    assert draw("three-mass", "a.mp4", "--study", "modes") == 0
    flags = ["-v", "error", "-i", tmp_path / "a.mp4", "-f", "rawvideo", "-pix_fmt", "gray", "-"]
    assert len(subprocess.run(["ffmpeg", *flags], check=True, capture_output=True).stdout) == 40 * 800 * 500


def test_without_ffmpeg_an_mp4_is_refused_at_once(draw, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert draw("four-bar", "a.mp4") == 2
    told = capsys.readouterr()
    assert ("needs ffmpeg" in told.err, told.out) == (True, "")


@pytest.mark.parametrize(
    ("name", "out", "flags", "words"),
    [
        ("four-bar", "a.jpg", [], "is no kind of drawing"),
        ("four-bar", "a.png", ["--study", "trun"], '"turn"'),
        ("four-bar", "a.png", ["--scene", "machin"], 'Did you mean "machine"'),
        ("four-bar", "a.dxf", ["--scene", "machin"], 'Did you mean "machine"'),
        ("four-bar", "a.svg", ["--set", "parts.machine.links.crank.length=3 kg"], "crank.length"),
        ("four-bar", "model.toml/a.svg", [], "is a file"),
        ("hoist-design", "a.dxf", [], "true shape"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(draw, tmp_path, capsys, name, out, flags, words):
    assert draw(name, out, *flags) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.glob("*a.*"))


def test_a_failed_check_gives_status_1_and_the_drawing(draw, tmp_path):
    assert draw("hoist-design", "a.svg", "--set", "parts.load.mass=10 t") == 1
    assert (tmp_path / "a.svg").exists()
