import numpy as np
import openpyxl
import pytest

import workbench
from main import main
from tests.support import example, model_of
from workbench import ModelError
from workbench.sheets.choices import AmbiguityError, Answers
from workbench.sheets.table import read_table

CLEAN = "time [s],torque [N*m]\n0,1.5\n0.25,-1200.75\n0.5,3\n"
VALUES = [[0, 0.25, 0.5], [1.5, -1200.75, 3]]


def read(folder, content, **answers):
    path = folder / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, Answers(**answers))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", "\ns,-\n", 1),
        CLEAN + "Total,-1196.25\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Test 12, rig B\n2024-03-01\n\n" + CLEAN.replace("\n", "\n\n"),
        "time;torque\ns;N*m\n0;1,5\n0,25;-1 200,75\n;\n0,5;3\n",
        'time (s),"torque, N*m"\n0,1.5\n0.25,"−1,200.75"\n5e-1,3\nTotal,\n',
        "# time [s]  torque [N*m]\n  0     1.5\n  0.25  -1200.75\n  0.5   3\n",
    ],
)
def test_it_reads_like_the_clean_file(tmp_path, content):
    table = read(tmp_path, content)
    assert [column.heading for column in table.columns] == ["time [s]", "torque [N*m]"]
    assert table.complete_rows(table.columns).tolist() == VALUES


def test_a_legacy_code_page_is_read_with_a_notice(tmp_path):
    table = read(tmp_path, "Время, с;Момент, Н·м\n0;1,5\n1;2\n".encode("cp1251"))
    assert [column.heading for column in table.columns] == ["Время [с]", "Момент [Н·м]"]
    assert "1251" in table.notices[0]


def test_an_ambiguous_number_is_never_guessed(tmp_path):
    text = "n;M\n1;1,500\n2;2,250\n"
    with pytest.raises(AmbiguityError, match="--decimal"):
        read(tmp_path, text)
    assert read(tmp_path, text, decimal="comma").columns[1].numbers[0] == 1.5
    assert read(tmp_path, text, decimal="point").columns[1].numbers[0] == 1500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("t [s],x [m]\nms,m\n1,2\n2,3\n", "only the right one"),
        ("a,b\n1,2\n2,x7\n3,4\n4,5\n", "Line 3"),
        ("a,b\n1,2\n2,3\n3,4\n4,5,5\n", "Line 5"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    with pytest.raises(ModelError, match=message):
        read(tmp_path, text)


def test_a_workbook_with_two_sheets_asks_which(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover"])
    sheet = book.create_sheet("Run 1")
    for row in [["A title"], [], ["time", "torque"], ["s", "N*m"], *zip(*VALUES, strict=True)]:
        sheet.append(row)
    book.save(path := tmp_path / "table.xlsx")
    with pytest.raises(AmbiguityError, match='--sheet "Run 1"'):
        read_table(path, Answers())
    table = read_table(path, Answers(sheet="Run 1"))
    assert table.complete_rows(table.columns).tolist() == VALUES


def test_an_imported_curve_drives_a_motor(tmp_path):
    parts = """j = { type = "inertia", inertia = "1 kg*m^2" }
    motor = { type = "curve_motor", on = "j", table = [["0 rpm", "1 N*m"], ["9 rpm", "0 N*m"]] }"""
    model_of(parts).save(path := tmp_path / "model.toml")
    (table := tmp_path / "curve.csv").write_text("Torque;Speed\nkN*m;rad/s\n0;100\n0,2;0\n")
    assert main(["import", str(table), "--into", str(path), "parts.motor.table"]) == 0
    result = workbench.load(path).run("run")
    assert result["j.speed"] == pytest.approx(100 * (1 - np.exp(-2 * result["time"])), abs=1e-6)


def test_the_sample_motors_import_as_the_example_has_them(tmp_path, request):
    model = example("hoist-design")
    model.changed({"studies.selection.motors": [{"name": "x", "mass": "1 kg"}]}).save(path := tmp_path / "model.toml")
    table = request.config.rootpath / "docs" / "sample-motors.csv"
    assert main(["import", str(table), "--into", str(path), "studies.selection.motors"]) == 0
    assert workbench.load(path).run("selection").summary == pytest.approx(dict(model.run("selection").summary))


def test_a_wrong_unit_changes_nothing(tmp_path, capsys):
    example("hoist-design").save(path := tmp_path / "model.toml")
    before = path.read_bytes()
    (table := tmp_path / "motors.csv").write_text("name,power [kg]\nA,1\nB,2\n")
    assert main(["import", str(table), "--into", str(path), "studies.selection.motors"]) == 2
    assert 'is in "kg"' in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "headings", "last"),
    [
        ("Type,P [kW]\n160M,11\n160L,15\n180L,22\n", ["Type", "P [kW]"], ["180L", "22"]),
        ("Type,Power,Price\n,kW,EUR\nA,1,9\nB,2,$8\n", ["Type", "Power [kW]", "Price"], ["B", "2", "8"]),
        ("time_ms,torque_Nm\n0,1\n1,---\n", ["time [ms]", "torque [Nm]"], ["1", ""]),
        ("Clock;M\n23:59:59,5;1\n00:00:01;2\n", ["Clock [s]", "M"], ["1.5", "2"]),
    ],
)
def test_catalogues_and_logs(tmp_path, text, headings, last):
    table = read(tmp_path, text)
    assert [column.heading for column in table.columns] == headings
    assert [column.text(table.rows - 1) for column in table.columns] == last


@pytest.mark.parametrize("rows", [(7, 9), (9, 7)])
def test_a_second_table_is_not_dropped_or_joined(tmp_path, rows):
    first, second = ("".join(f"{row},1\n" for row in range(count)) for count in rows)
    with pytest.raises(ModelError):
        read(tmp_path, f"t [s],M [N*m]\n{first}Run 2\nt [ms],M [kN*m]\n{second}")
