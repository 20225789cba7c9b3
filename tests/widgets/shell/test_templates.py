from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox, QToolButton

from tests.widgets.reporting import pdf_pages
from tests.widgets.user import LEFT
from widgets.results.verdict_bar import VerdictBar
from widgets.shell.report_dialog import ReportDialog
from widgets.shell.templates import TemplateDialog
from workbench.results.verdict import Ruling
from workbench.templates.template import template_names


def in_dialog(user, act, opening, kind=TemplateDialog):
    """A failure inside the dialog's own loop must close it, or the test would hang."""

    failures = []

    def guarded(dialog):
        try:
            act(dialog)
        except BaseException as error:
            failures.append(error)
            dialog.reject()

    user.when_open(kind, guarded)
    opening()
    if failures:
        raise failures[0]


def new(user, act):
    in_dialog(user, act, lambda: user.press("Ctrl+Shift+N"))


def choose(dialog, row):
    machines = dialog.machines
    QTest.mouseClick(machines.viewport(), LEFT, pos=machines.visualItemRect(machines.item(row)).center())


def test_every_page_takes_every_answer_and_shows_its_machine(user):
    def act(dialog):
        for row, name in enumerate(template_names()):
            choose(dialog, row)
            page, before = dialog.page, [own.text() for own in dialog.page.needs.values()]
            for line in page.lines.values():
                QTest.keyClicks(line, line.placeholderText())
            assert (page.template.name, [own.text() for own in page.needs.values()]) == (name, before)
            assert page.tried().document["samples",] is None
            sketch = page.sketch.pixmap().toImage()
            assert len({sketch.pixel(x, y) for x in range(9, 370, 3) for y in range(9, 200, 3)}) > 5
        QTest.mouseClick(dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel), LEFT)

    before = user.session.model
    new(user, act)
    assert user.session.model is before


def test_the_needs_follow_the_typing_and_a_fault_keeps_the_page_open(user):
    def act(dialog):
        page = dialog.page
        QTest.keyClicks(page.lines["belt_speed"], "3.2")
        assert (page.needs["Pulley speed"].text(), page.needs["Ratio"].text()) == ("122 rpm", "12")
        QTest.keyClicks(page.lines["gear_efficiency"], "95")
        QTest.mouseClick(dialog.create_button, LEFT)
        assert dialog.isVisible()
        assert dialog.message.text().startswith("Efficiency: ")
        assert dialog.focusWidget() is page.lines["gear_efficiency"]
        QTest.keyClicks(page.lines["gear_efficiency"], " %")
        choose(dialog, 1)
        choose(dialog, 0)
        QTest.keyClick(page.lines["lift"], Qt.Key.Key_Return)

    new(user, act)
    assert (user.value("parameters", "belt_speed"), user.session.name) == ("3.2 m/s", "conveyor")
    assert user.session.modified
    assert user.runner.result.study == "worst_cases"


def test_the_last_choice_is_an_empty_model(user):
    def act(dialog):
        QTest.keyClick(dialog.machines, Qt.Key.Key_End)
        QTest.mouseClick(dialog.create_button, LEFT)

    new(user, act)
    assert user.session.model.machine.parts == {}


def test_a_conveyor_goes_from_its_enquiry_to_a_pdf_in_seven_steps(user):
    """They are: New, the page, Create, Report, the heading, the file, Save."""
    enquiry = {"length": "60", "lift": "5", "capacity": "200", "belt_speed": "1.3", "gear_ratio": "29"}

    def click_tool(name):
        action = user.window.commands[name]
        user.click(next(own for own in user.window.findChildren(QToolButton) if own.defaultAction() is action))

    def fill_in(dialog):
        for name, line in dialog.page.lines.items():
            QTest.keyClicks(line, enquiry.get(name, line.placeholderText()))
        QTest.mouseClick(dialog.create_button, LEFT)

    def sign(dialog):
        QTest.keyClicks(dialog.fields["project"], "Line 2")
        dialog.file.selectAll()
        QTest.keyClicks(dialog.file, str(user.folder / "belt.pdf"))
        QTest.mouseClick(dialog.save_button, LEFT)

    in_dialog(user, fill_in, lambda: click_tool("new"))
    in_dialog(user, sign, lambda: click_tool("report"), ReportDialog)
    words = pdf_pages(user.folder / "belt.pdf")[0]
    assert [
        own for own in ("Line 2", "PASSED", "Length 60 m", "Capacity 200 t/h", "Signature") if own not in words
    ] == []
    assert "Placeholder" not in words


def test_a_pass_says_how_many_samples_it_rests_on(user):
    def fill_in(dialog):
        for line in list(dialog.page.lines.values())[2:]:
            QTest.keyClicks(line, line.placeholderText())
        QTest.mouseClick(dialog.create_button, LEFT)

    new(user, fill_in)
    bar = user.window.findChild(VerdictBar)
    user.qtbot.waitUntil(lambda: bar.ruling is Ruling.PASSED, timeout=60_000)
    assert bar.words.startswith("2 values are placeholders.")
