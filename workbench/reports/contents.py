"""What a report for people says, in blocks that the HTML and the PDF each lay out in their own way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from workbench.model.model import Model
from workbench.quantities.formula_syntax import is_formula
from workbench.quantities.kinds import UnitSystem
from workbench.reports.main_data import given_parameters, worked_out_parameters
from workbench.reports.report import Input, Report
from workbench.reports.whole_model import Section
from workbench.results.display import pretty_unit, short_number, summary_rows, table_text
from workbench.results.labels import label_of
from workbench.results.result import STATISTICS, Result

SIGNATURE_HEADINGS, SIGNERS = ("", "Name", "Date", "Signature"), ("Calculated by", "Checked by")
_PRINTED_ROWS, _PRINTED_COLUMNS = 60, 9


class Illustration(NamedTuple):
    title: str
    png: Callable[[], bytes]  # it is drawn only when it is wanted


# The drawings of a model, or the pictures of a result of it.
Illustrator: TypeAlias = Callable[[Model, Result | None, UnitSystem], Sequence[Illustration]]


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str
    style: str = ""  # "facts" is small print, and "incomplete" an alert


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1  # the first columns, which hold no numbers


class LongTable(NamedTuple):
    """One that would fill pages, and so stays off the paper."""

    name: str
    length: int
    first_rows: Callable[[int], Table]  # up to so many cells


class Pairs(NamedTuple):
    rows: Sequence[tuple[str, str]]


class Figures(NamedTuple):
    pictures: Sequence[Illustration]


Block: TypeAlias = Heading | Paragraph | Table | LongTable | Pairs | Figures


def notes(report: Report) -> list[Paragraph]:
    paragraphs = str(report.model.document["notes",] or "").split("\n\n")
    return [Paragraph(text.strip()) for text in paragraphs if text.strip()]


def cautions(report: Report) -> Iterator[Block]:
    if report.overrides:
        yield Heading("Set on the command line")
        yield Table(["Key", "In the file", "Set to"], report.overrides, words=3)
    if report.warnings:
        yield Heading("Warnings")
        yield from map(Paragraph, report.warnings)


def inputs_and_studies(report: Report, units: UnitSystem, illustrator: Illustrator) -> Iterator[Block]:
    yield Heading("Inputs")
    yield Paragraph("Values in brackets are defaults.", "facts")
    yield Pairs(given_parameters(report))
    if formulas := worked_out_parameters(report, units):
        yield Table(["Name", "Value", "Formula"], formulas, words=3)
    yield Table(["Part", "Values"], _input_rows(report.inputs("parts")), words=2)
    settings = dict(_input_rows(item for item in report.inputs("studies") if not item.key.startswith("motors[")))
    for section in report.shown_sections:
        yield Heading(f"Study: {section.study}")
        yield Paragraph(f"Settings: {settings.get(section.study, '')}", "facts")
        yield from _study(report, section, units, illustrator)


def pictures_of(model: Model, section: Section, units: UnitSystem, illustrator: Illustrator) -> Sequence[Illustration]:
    result = section.result
    return [] if result is None or result.gathers_checks else illustrator(model, result, units)


def _input_rows(inputs: Iterable[Input]) -> list[tuple[str, str]]:
    def in_words(item: Input) -> str:
        words = f"{item.key} = {item.text.removeprefix('=').lstrip() if is_formula(item.value) else item.text}"
        return f"({words})" if item.is_default else words

    return [(entry, "; ".join(map(in_words, items))) for entry, items in groupby(inputs, lambda item: item.entry)]


def _study(report: Report, section: Section, units: UnitSystem, illustrator: Illustrator) -> Iterator[Block]:
    if section.error:
        yield Paragraph(f"This study did not finish. {section.error}", "incomplete")
    if (result := section.result) is None:
        return
    yield from map(Paragraph, result.findings)
    if result.gathers_checks:
        return
    pictures = pictures_of(report.model, section, units, illustrator)
    yield Figures([own for at, own in enumerate(pictures) if (section.study, at) not in report.left_out])
    rows = [(row, row.scale(units)) for row in summary_rows(result)]
    if signals := [
        [label_of(result, row.name), pretty_unit(s.unit), *map(s.number, row.values.values())]
        for row, s in rows
        if "value" not in row.values
    ]:
        statistics = (name.upper() if name == "rms" else name.title() for name in STATISTICS)
        yield Table(["Signal", "Unit", *statistics], signals, words=2)
    if figures := [
        (label_of(result, row.name), s.text(row.values["value"])) for row, s in rows if "value" in row.values
    ]:
        yield Pairs(figures)
    if events := [[short_number(event.time, 6), event.part, event.text] for event in result.events]:
        table = Table(["Time [s]", "Part", "Event"], events, words=3)
        yield table if len(events) <= _PRINTED_ROWS else LongTable("events", len(events), lambda _: table)
    count = len(result[result.along])
    if count > _PRINTED_ROWS or (len(result) > _PRINTED_COLUMNS and not result.labels):
        yield LongTable("table", count, lambda cells: _result_table(result, units, cells // len(result)))
    else:
        yield _result_table(result, units, count)


def _result_table(result: Result, units: UnitSystem, most_rows: int) -> Table:
    headings, *cells = table_text(result, units, most_rows)
    headings = [heading.replace(".", ".\u200b").replace("_", " ") for heading in headings]
    if not result.labels:
        return Table(headings, cells, words=0)
    # Such a table is the study's answer, so its first columns are printed.
    rows = [[label, *row[1:_PRINTED_COLUMNS]] for label, row in zip(result.labels, cells, strict=False)]
    return Table(["", *headings[1:_PRINTED_COLUMNS]], rows)
