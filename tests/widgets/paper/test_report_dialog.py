import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.support import example, read_csv
from tests.widgets.reporting import pdf_pages, retype, save_report, will_report
from tests.widgets.user import LEFT
from widgets.paper.marks import Text


@pytest.fixture
def hoist(user):
    changes = {"studies.selection": None, "studies.capacity": None, "studies.modes": {"type": "modes"}}
    example("hoist-design").changed(changes).save(user.folder / "hoist.toml")
    user.window.files.open(user.folder / "hoist.toml")
    user.settle()
    return user


def report(user, act):
    will_report(user, act)
    user.press("Ctrl+R")


def previewed(dialog):
    return [mark.text for page in dialog.preview.pages for mark in page if isinstance(mark, Text)]


def tick(dialog, item):
    box = dialog.contents.visualItemRect(item)
    QTest.mouseClick(dialog.contents.viewport(), LEFT, pos=QPoint(box.left() + 9, box.center().y()))


def test_typing_and_enter_put_a_pdf_beside_the_model(hoist):
    def fill(dialog):
        for text in ("Bay 2", "Works", "B", "Design office"):
            QTest.keyClicks(dialog.focusWidget(), text)
            QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
        hoist.qtbot.waitUntil(lambda: "Design office" in previewed(dialog))
        QTest.keyClick(dialog.fields["author"], Qt.Key.Key_Return)

    report(hoist, fill)
    first = pdf_pages(hoist.folder / "hoist-report.pdf")[0]
    assert all(words in first for words in ("Project Bay 2", "Customer Works", "Revision B", "PASSED"))
    assert hoist.value("report") == {
        "project": "Bay 2",
        "customer": "Works",
        "revision": "B",
        "author": "Design office",
    }
    assert hoist.window.statusBar().currentMessage().startswith("PASSED. Wrote hoist-report.pdf")
    save_report(hoist, "second", customer="")
    assert "Works" not in pdf_pages(hoist.folder / "second.pdf")[0]
    assert hoist.value("report", "customer") is None
    hoist.press("Ctrl+Z")
    assert hoist.value("report", "customer") == "Works"


def test_what_is_left_out_still_counts_in_the_verdict(hoist):
    hoist.session.set_value(("parts", "load", "mass"), "10 t")
    save_report(hoist, "all.pdf")

    def without_a_plot(dialog):
        tick(dialog, dialog.contents.topLevelItem(0).child(0))
        retype(dialog.file, "fewer.pdf")
        QTest.mouseClick(dialog.save_button, LEFT)

    def without_a_study(dialog):
        tick(dialog, dialog.contents.topLevelItem(0))
        hoist.qtbot.waitUntil(lambda: "Study: lift" not in previewed(dialog))
        assert dialog.page_count.text() == f"{len(dialog.preview.pages)} pages"
        QTest.mouseClick(dialog.save_button, LEFT)

    report(hoist, without_a_plot)
    counts = [sum(len(p.images) for p in PdfReader(hoist.folder / name).pages) for name in ("all.pdf", "fewer.pdf")]
    assert counts[1] == counts[0] - 1
    report(hoist, without_a_study)
    text = " ".join(pdf_pages(hoist.folder / "hoist-report.pdf"))
    assert ("FAILED" in text, "Study: lift" in text, "Study: modes" in text) == (True, False, True)


def test_html_and_csv_go_where_browse_says(hoist):
    def choose(dialog):
        for _ in range(2):
            QTest.keyClick(dialog.format_box, Qt.Key.Key_Down)
        assert dialog.file.text().endswith("hoist-report.html")
        hoist.will_answer("rev.1.html")
        QTest.mouseClick(dialog.browse_button, LEFT)
        QTest.mouseClick(dialog.save_button, LEFT)

    report(hoist, choose)
    assert ["reducer", "ratio", "31,5", "", "model"] in read_csv(hoist.folder / "rev.1.csv", ";")
    assert "PASSED" in (hoist.folder / "rev.1.html").read_text(encoding="utf-8")


def test_the_dialog_stays_if_nothing_is_written(hoist):
    (old := hoist.folder / "hoist-report.pdf").write_text("signed")

    def fail(dialog):
        for name, answer in ((old, "Cancel"), ("nowhere/a.pdf", "Ok"), ("x" * 300, "Ok")):
            retype(dialog.file, name)
            hoist.will_answer(answer)
            QTest.mouseClick(dialog.save_button, LEFT)
            assert dialog.isVisible()
        retype(dialog.fields["project"], "Kept")
        QTest.mouseClick(dialog.close_button, LEFT)
        assert not dialog.isVisible()

    report(hoist, fail)
    assert old.read_text() == "signed"
    assert hoist.messages[0] == "This replaces hoist-report.pdf."
    assert hoist.messages[1].startswith("a.pdf could not be written")
    assert hoist.value("report", "project") == "Kept"


def test_the_preview_scrolls_to_the_last_page(hoist):
    def look(dialog):
        first, bar = dialog.preview.grab().toImage(), dialog.preview.verticalScrollBar()
        for _ in range(3 * len(dialog.preview.pages)):
            QTest.keyClick(dialog.preview, Qt.Key.Key_PageDown)
        assert bar.value() == bar.maximum() > 0
        assert dialog.preview.grab().toImage() != first

    report(hoist, look)
    assert not hoist.session.modified
