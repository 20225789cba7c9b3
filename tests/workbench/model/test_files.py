import os

import pytest

import workbench
from tests.support import faults, model_of
from workbench import ModelError

TEXT = """# The heading comment
format = 1
title = "TITLE"

[parts]  # after the section
"NAME" = { type = "inertia", inertia = "0,5 kg·m2" }  # after a part

[parts.push]
type = "torque"  # after a key
on = "NAME"
value = "1\u00a0000 Nm"

[studies]
start = { type = "transient", duration = "1 s" }
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [(encoding, "ротор") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251")]
    + [("cp1252", "Läufer")],
)
def test_files_as_people_save_them(tmp_path, encoding, name, line_end):
    path = tmp_path / "model.toml"
    path.write_bytes(TEXT.replace("NAME", name).replace("\n", line_end).encode(encoding))
    assert workbench.load(path).run("start").summary[f"{name}.speed.final"] == pytest.approx(2000)


def test_saving_keeps_comments_order_and_units(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(TEXT, encoding="utf-8")
    workbench.load(path).changed({"parts.push.value": "3 kN*m"}).save(path)
    assert path.read_text(encoding="utf-8") == TEXT.replace("1\u00a0000 Nm", "3 kN*m")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "model.toml"
    path.write_text(TEXT, encoding="utf-8")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        workbench.load(path).changed({"title": "New"}).save(path)
    assert path.read_text(encoding="utf-8") == TEXT
    assert list(tmp_path.iterdir()) == [path]


def test_a_changed_model_leaves_the_original_alone():
    model = model_of('m = { type = "mass", mass = "1 kg", speed = "1 m/s" }')
    assert model.changed({"parts.m.speed": "2 m/s"}).run("run")["m.position"][-1] == pytest.approx(2)
    assert model.run("run")["m.position"][-1] == pytest.approx(1)


def test_all_faults_are_reported_at_once():
    found = faults(
        """a = { type = "mass", mass = "-1 kg" }
        b = { type = "inertia", inertia = "2 kg" }
        rotor = { type = "inertia", inertia = "0 kg*m^2" }
        s = { type = "shaft", between = ["rotr", "b"], stifness = "1 N*m/rad" }
        t = { type = "torgue" }""",
        parameters={"x": "= y", "y": "= x"},
    )
    assert "at least 0" in found["parts.a.mass"]
    assert "a moment of inertia is needed" in found["parts.b.inertia"]
    assert "has no inertia" in found["parts.rotor.inertia"]
    assert 'Did you mean "rotor"?' in found["parts.s.between[0]"]
    assert 'Did you mean "stiffness"?' in found["parts.s.stifness"]
    assert 'Did you mean "torque"?' in found["parts.t.type"]
    assert "circular" in found["parameters.x"]
    assert len(found) == 7


def test_an_inconsistent_gear_loop_is_refused():
    found = faults("""a = { type = "inertia", inertia = "1 kg*m^2" }
    b = { type = "inertia", inertia = "1 kg*m^2" }
    g = { type = "gear", between = ["a", "b"], ratio = 2 }
    h = { type = "gear", between = ["a", "b"], ratio = 3 }""")
    assert "cannot turn" in found["parts.h"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"format = 2", "Update Drive Workbench"),
        (b"", "does not say its format"),
        (b"format = 1\n[parts]\nm = { mass = 20 t }", "Line 3"),
        (b"#" * 10_000_001, "limit of 10 MB"),
        (b"format = 1\n[parts]\n" + b"".join(b"p%d = 1\n" % n for n in range(5001)), "limit is 5,000"),
        (b"a = " + b"[" * 100_000, "nested too deeply"),
    ],
    ids=["newer", "empty", "unquoted", "large", "many parts", "deep"],
)
def test_unreadable_files(tmp_path, content, message):
    (tmp_path / "model.toml").write_bytes(content)
    with pytest.raises(ModelError, match=message):
        workbench.load(tmp_path / "model.toml")


def test_the_public_names():
    assert set(workbench.__all__) >= {"Model", "ModelError", "Result", "SolverError", "__version__", "load"}
