"""Works the report's dialog, and reads a PDF back."""

from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from widgets.shell.report_dialog import ReportDialog


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def retype(line, text):
    line.selectAll()
    QTest.keyClick(line, Qt.Key.Key_Backspace)
    QTest.keyClicks(line, str(text))


def will_report(user, act):
    user.will_use(ReportDialog, act)


def save_report(user, name, **heading):
    def fill(dialog):
        for key, text in heading.items():
            retype(dialog.fields[key], text)
        retype(dialog.file, user.folder / name)
        QTest.keyClick(dialog.file, Qt.Key.Key_Return)

    will_report(user, fill)
    user.press("Ctrl+R")
