import re
from datetime import date

import pytest
from pypdf import PdfReader

from main import main
from tests.support import example, read_csv
from tests.widgets.reporting import pdf_pages
from widgets.paper.marks import PAGE_HEIGHT, PAGE_WIDTH, Text
from widgets.paper.pdf import pages_of
from widgets.paper.strips import Strip, paginated
from widgets.shell.illustrations import illustrate
from workbench.reports.report import Report
from workbench.reports.whole_model import solved

ONE_STUDY = {"studies.selection": None, "studies.capacity": None}


def hoist(changes=()):
    return example("hoist-design").changed(ONE_STUDY | dict(changes))


def report(model, folder, *settings):
    model.save(folder / "hoist.toml")
    flags = [flag for setting in settings for flag in ("--set", setting)]
    status = main(["report", str(folder / "hoist.toml"), "--pdf", "--out", str(folder), *flags])
    return status, pdf_pages(folder / "hoist-report.pdf") if status < 2 else []


def test_the_first_page_stands_alone(qapp, tmp_path):
    parameters = {"lift_height": "12 m", "capacity": "8 t", "work": "= capacity * g * lift_height"}
    model = hoist({"parameters": parameters, "report.customer": "Замовник <b>1</b>"})
    status, pages = report(
        model, tmp_path, "report.project=Bay 2", "report.revision=1.10", "report.author=Design office"
    )
    assert status == 0
    heading = ["Project Bay 2", "Замовник <b>1</b>", "Revision 1.10", "Design office", str(date.today())]
    data = ["Lift height 12 m", "Capacity 8 t", "Work 941."]
    for words in [*heading, *data, "PASSED", "All 7 design checks pass", "Calculated by", "Checked by", "Signature"]:
        assert words in pages[0]
    assert "command line" not in pages[0]
    assert "From the notes A hoist lifts 8 t" in pages[0]
    assert "work 941.4 kJ = capacity * g * lift_height" in pages[1].replace("N·m", "J")
    used = [int(share) for share in re.findall(r"(\d+) % pass", pages[0])]
    assert len(used) == 7
    assert used == sorted(used, reverse=True)
    assert all(f"{number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    first = PdfReader(tmp_path / "hoist-report.pdf").pages[0]
    assert len(first.images) == 1
    assert (round(first.mediabox.width), round(first.mediabox.height)) == (595, 842)
    assert ["revision", "1.10"] in read_csv(tmp_path / "hoist-report.csv")
    assert "Bay 2" in (tmp_path / "hoist-report.html").read_text(encoding="utf-8")


def test_a_template_s_enquiry_is_on_its_first_page(qapp, tmp_path):
    path = str(tmp_path / "belt.toml")
    assert main(["new", "conveyor", "--set", "length=70 m", "--set", "parameters.capacity=200 t/h", "--out", path]) == 0
    assert main(["report", path, "--pdf", "--out", str(tmp_path)]) == 0
    first = pdf_pages(tmp_path / "belt-report.pdf")[0]
    for words in (
        "Needed ratio 23.97",
        "Length 70 m",
        "Capacity 200 t/h",
        "Motor power",
        "Brake torque",
        "PASSED",
        "Placeholders, not yet typed: lift, belt_speed",
        'The peak torque of "gear"',
    ):
        assert words in first


def test_doubts_are_on_the_first_page(qapp, tmp_path):
    status, pages = report(
        hoist({"parts.motor.accept": {"hang": "Tried on the rig"}}), tmp_path, "parts.brake.torque=90 N*m"
    )
    assert status == 1
    for words in ("NOT PROVEN", "brake.slip open", "motor.hang accepted", "Tried on the rig", "parts.brake.torque"):
        assert words in pages[0]


def test_the_verdict_names_the_values_that_nobody_typed(qapp, tmp_path):
    model = hoist({"parts.reducer.placeholders": ["ratio", "efficiency"]})
    _, pages = report(model, tmp_path, "parts.reducer.ratio=31.5")
    assert "Placeholders, not yet typed: reducer.efficiency." in pages[0]


def many_checks():
    rating = {"type": "coupling_torque", "part": "coupling"}
    return {f"parts.rating{at}": rating | {"allowed": f"{400 + 7 * at} N*m"} for at in range(90)}


def test_checks_that_overflow_are_counted_and_follow(qapp, tmp_path):
    status, pages = report(hoist(many_checks()), tmp_path)
    assert status == 1
    rows = [re.findall(r"% (pass|FAIL)", page) for page in pages]
    assert rows[0][0] == "FAIL"
    assert f"{97 - len(rows[0])} more checks follow" in pages[0]
    assert sum(map(len, rows[1:])) == 97
    assert all("Check Study Value Limit" in page for page, own in zip(pages, rows, strict=True) if own)


def test_long_texts_stay_on_the_paper_and_apart(qapp):
    long = "Very long words " * 60
    changes = {"title": long, "notes": "x" * 9000, "report": dict.fromkeys(("project", "author", "revision"), long)}
    changes |= {"parameters": {f"a_rather_long_name_of_parameter_{at}": "1 m" for at in range(60)}}
    changes |= {"parts.motor.accept": {"hang": long * 9, "runaway": long}}
    model = hoist(changes | many_checks())
    pages = pages_of(Report(model, "hoist", [solved(model, "lift", lambda _: None)]), "metric", illustrate)
    for page in pages:
        boxes = [(t.x, t.y, t.x + t.style.width(t.text), t.y + t.style.size) for t in page if isinstance(t, Text)]
        for at, (left, top, right, foot) in enumerate(boxes):
            assert 100 < left < right < PAGE_WIDTH - 100
            assert 100 < top < foot < PAGE_HEIGHT - 50
            assert not any(left < o[2] and o[0] < right and top < o[3] and o[1] < foot for o in boxes[:at])
    first = " ".join(mark.text for mark in pages[0] if isinstance(mark, Text))
    for words in ("more are under Inputs", "more checks follow", "more doubt"):
        assert words in first


def test_a_heading_moves_to_the_page_of_its_first_row():
    mark = [Text(0, 0, "", None)]
    filler, heading, head = Strip(80, mark), Strip(10, mark, True), Strip(5, mark, True)
    row = Strip(10, mark, head=head)
    pages = paginated([filler, heading, head, *[row] * 10], room=100)
    assert [[strip for strip in page if strip.marks] for page in pages] == [
        [filler],
        [heading, head, *[row] * 8],
        [head, row, row],
    ]


@pytest.mark.parametrize(("setting", "words"), [("report.projekt=A", '"project"'), ("reprot.project=A", '"report"')])
def test_a_misspelt_heading_is_refused(qapp, tmp_path, capsys, setting, words):
    assert report(hoist(), tmp_path, setting)[0] == 2
    assert f"Did you mean {words}" in capsys.readouterr().err


def test_without_qt_a_pdf_is_refused_and_the_rest_is_not(qapp, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("widgets.shell.launch.missing_requirement", lambda: "Install libegl1.")
    assert report(hoist(), tmp_path)[0] == 3
    assert "A PDF cannot be written. Install libegl1." in capsys.readouterr().err
    assert main(["report", str(tmp_path / "hoist.toml"), "--out", str(tmp_path)]) == 0
