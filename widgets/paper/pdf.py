"""A report's pages, and the PDF of them."""

from collections.abc import Iterator

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from widgets.common.theme import LIGHT
from widgets.paper.first_page import first_page
from widgets.paper.marks import MUTED, PAGE_HEIGHT, UNITS_PER_INCH, Box, Mark, Page, Picture, moved, paint, written
from widgets.paper.strips import WIDTH, Strip, heading, paginated, stacked, strips_of
from workbench.quantities.kinds import UnitSystem
from workbench.reports import contents
from workbench.reports.contents import Illustrator
from workbench.reports.report import Report

_LEFT, _TOP, _FOOT = 200, 130, PAGE_HEIGHT - 150  # the wider margin is for punching
_ROOM = _FOOT - _TOP - 30


def pages_of(report: Report, units: UnitSystem, illustrator: Illustrator) -> list[Page]:
    drawings = illustrator(report.model, None, units)
    first = first_page(report, units, drawings[0] if drawings else None, _ROOM)

    def following() -> Iterator[Strip]:
        yield from first.overflow
        yield from strips_of(contents.cautions(report))
        if notes := contents.notes(report):
            yield heading("Notes")
            yield from strips_of(notes)
        for drawing in drawings[1:]:
            picture = Picture(0, 10, WIDTH, _ROOM / 2, drawing)
            yield heading(drawing.title)
            yield Strip(picture.size.height() + 20, [picture])
        yield from strips_of(contents.inputs_and_studies(report, units, illustrator))

    bodies = [first.marks, *map(stacked, paginated(following(), _ROOM))]
    return [
        moved(body, _LEFT, _TOP) + moved(_footer(report, f"{number} of {len(bodies)}"), _LEFT, _FOOT)
        for number, body in enumerate(bodies, 1)
    ]


def _footer(report: Report, number: str) -> list[Mark]:
    """It ties a loose sheet to the page that was signed."""
    revision = report.heading["revision"] and f"revision {report.heading['revision']}"
    names = " · ".join(filter(None, [report.heading["project"] or report.title, revision]))
    lines = [MUTED.lines(text, WIDTH - 240, most=1)[0] for text in (names, " · ".join(report.facts.values()))]
    return [
        Box(0, 0, WIDTH, 1.5, LIGHT.rule),
        *written(lines, MUTED._replace(size=22), 0, 8),
        *written([number], MUTED, WIDTH, 8, to_right=True),
    ]


def pdf_report(report: Report, units: UnitSystem, illustrator: Illustrator) -> bytes:
    pages, buffer = pages_of(report, units, illustrator), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(UNITS_PER_INCH)
    writer.setTitle(report.title)
    writer.setCreator(report.facts["program"])
    with QPainter(writer) as painter:
        for at, page in enumerate(pages):
            if at:
                writer.newPage()
            paint(page, painter)
    return bytes(buffer.data().data())
