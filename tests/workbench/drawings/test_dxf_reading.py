import random

import ezdxf
import numpy as np
import pytest

from workbench.drawings.dxf_reading import read_sketch
from workbench.problems import ModelError


def saved(tmp_path, fill, units=4, version="R2010", **options):
    document = ezdxf.new(version)
    document.header["$INSUNITS"] = units
    fill(document, document.modelspace())
    document.saveas(path := tmp_path / "sketch.dxf", **options)
    return path


def a_line(_, space):
    space.add_line((1, 2), (11, 2))


def all_kinds(document, space):
    space.add_circle((100, 0), 5)
    space.add_arc((20, 0), 10, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})  # mirrored, so its x is turned round
    space.add_lwpolyline([(0, 50, 1), (20, 50, 0), (20, 70, 0)], format="xyb")  # a half circle, then a line
    space.add_point((7, 8))
    document.blocks.new("bar").add_line((0, 0), (10, 0))
    space.add_blockref("bar", (200, 0), dxfattribs={"rotation": 90, "xscale": 2, "yscale": 2})
    space.add_text("A note")
    document.layers.add("Hidden").off()
    space.add_line((999, 0), (999, 9), dxfattribs={"layer": "Hidden"})


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_ends_and_centres_snap(tmp_path, fmt):
    sketch = read_sketch(saved(tmp_path, all_kinds, fmt=fmt))
    expected = {100, -20, -30, -20 + 10j, 50j, 10 + 50j, 20 + 50j, 20 + 70j, 7 + 8j, 200, 200 + 20j}
    assert set(np.round(sketch.snaps, 9).tolist()) == expected
    assert abs(sketch.lines[0] - 100) == pytest.approx(5, rel=1e-3)
    assert sketch.left_out == {"TEXT": 1}
    assert (sketch.snap_near(101, 2), sketch.snap_near(103, 2)) == (100, None)


@pytest.mark.parametrize(
    ("units", "version", "metres"),
    [(4, "R2010", 1e-3), (1, "R2000", 0.0254), (6, "R2018", 1), (0, "R2010", None), (4, "R12", None)],
)
def test_the_unit_is_the_file_s_and_is_never_guessed(tmp_path, units, version, metres):
    assert read_sketch(saved(tmp_path, a_line, units, version)).unit == metres


def test_a_file_of_bare_entities_has_no_unit(tmp_path):
    (path := tmp_path / "a.dxf").write_text(
        "0 SECTION 2 ENTITIES 0 LINE 10 1 20 2 11 3 21 4 0 ENDSEC 0 EOF ".replace(" ", " \r\n")
    )
    sketch = read_sketch(path)
    assert (sketch.unit, sketch.corners) == (None, (1 + 2j, 3 + 4j))


def a_block_in_itself(document, space):
    document.blocks.new("a").add_blockref("a", (1, 0))
    space.add_blockref("a", (0, 0))


def a_vast_grid(document, space):
    document.blocks.new("a")
    space.add_blockref("a", (0, 0)).grid((30_000, 30_000), (1, 1))


@pytest.mark.parametrize(
    ("fill", "words"),
    [
        (lambda _, space: space.add_text("A"), "no lines to trace. It has only TEXT"),
        (lambda _, space: space.add_line((0, 0), (float("inf"), 0)), "no usable number"),
        (lambda _, space: space.add_line((0, 0), (float("nan"), 0)), "no usable number"),
        (lambda _, space: space.add_circle((0, 0), 1e300), "no usable number"),
        (a_block_in_itself, "hold themselves"),
        (a_vast_grid, "limit of 20,000"),
    ],
)
def test_a_drawing_that_cannot_be_traced_says_why(tmp_path, fill, words):
    with pytest.raises(ModelError, match=words):
        read_sketch(saved(tmp_path, fill))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _: b"", "not a DXF"),
        (lambda _: b"AC1032\0\0\0", "DWG"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: content.replace(b"\n11.0", b"\n11,5"), "damaged"),
        (lambda content: content + b" " * 20_000_000, "limit of 20 MB"),
    ],
)
def test_a_bad_file_says_why(tmp_path, spoil, words):
    path = saved(tmp_path, a_line)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(ModelError, match=words):
        read_sketch(path)


def test_a_garbled_file_gives_a_sketch_or_a_message(tmp_path):
    path, chance, outcomes = saved(tmp_path, all_kinds), random.Random(1), set()
    lines = path.read_text().splitlines()
    start, end = lines.index("ENTITIES"), lines.index("OBJECTS")
    for _ in range(60):
        garbled = list(lines)
        garbled[chance.randrange(start, end)] = chance.choice(["", "x", "-1", "0", "1e400", "nan", "1\n2"])
        path.write_text("\n".join(garbled))
        try:
            outcomes.add(bool(np.isfinite(read_sketch(path).corners).all()))
        except ModelError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
