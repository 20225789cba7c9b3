"""The page that is signed. It stands alone, and says how much of each list it had no room for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from widgets.common.theme import LIGHT, mix
from widgets.paper import strips
from widgets.paper.marks import MUTED, PLAIN, PROSE, Box, Mark, Picture, Style, written
from widgets.paper.strips import PAD, WIDTH, Strip, height_of, stacked
from workbench.quantities.kinds import UnitSystem
from workbench.reports import contents
from workbench.reports.contents import SIGNATURE_HEADINGS, SIGNERS, Illustration, Table
from workbench.reports.main_data import main_data
from workbench.reports.report import Report
from workbench.reports.whole_model import DOUBT_HEADINGS
from workbench.results.checks import Check, Standing
from workbench.results.display import check_cells
from workbench.results.verdict import Ruling

_TITLE, _VALUE, _MORE = Style(56, bold=True), Style(32, bold=True), Style(28, bold=True)
_RULINGS = {Ruling.PASSED: LIGHT.success, Ruling.FAILED: LIGHT.error}
_STANDINGS = {Standing.PASS: LIGHT.success, Standing.NOT_PROVEN: LIGHT.warning, Standing.FAIL: LIGHT.error}
_CHECK_HEADINGS = "Check", "Study", "Value", "Limit", "", "Used", "Verdict"
_BAR, _FULL_BAR = 190, 1.25  # its length, and the utilisation that fills it
_DATA_LEFT, _PICTURE_HEIGHT = 910, 560
_DATA_HEIGHT = 760  # that the machine keeps, however many checks there are
_MOST_DATA, _VERDICT_LINES = 60, 7
_LIST_OPENING = 2  # strips: its heading, and the head of its table


class FirstPage(NamedTuple):
    marks: list[Mark]
    overflow: list[Strip]  # in full, whatever the page had to shorten


def first_page(report: Report, units: UnitSystem, picture: Illustration | None, room: float) -> FirstPage:
    words = report.verdict_in_words(units).removeprefix(f"{report.verdict.ruling.value}. ")
    verdict, is_whole = _verdict(report.verdict.ruling, words)
    top, foot = [_title(report), *_heading(report), verdict], _signatures(report.heading["author"])
    checks, doubts, notes = _checks(report, units), _doubts(report), _opening_note(report)
    spare = room - height_of([*top, *checks, *doubts, *notes, foot]) - 1
    top.append(_machine(main_data(report, units), picture, max(spare, _DATA_HEIGHT)))
    if height_of([*top, *checks, *doubts, *notes, foot]) > room:
        notes = []
    left = room - height_of(top) - foot.height
    shown_doubts = _fitted(doubts, max(left - height_of(checks), 0.4 * left), "doubt")
    shown_checks = _fitted(checks, left - height_of(shown_doubts), "check")
    overflow = [] if is_whole else [strips.heading("The verdict in full"), *strips.paragraph(words, PROSE)]
    for shown, whole, title in ((shown_checks, checks, "All design checks"), (shown_doubts, doubts, "All doubts")):
        if shown is not whole:
            overflow += [strips.heading(title), *whole[1:]]
    return FirstPage(
        stacked([*top, *shown_checks, *shown_doubts, *notes]) + stacked([foot], y=room - foot.height), overflow
    )


def _fitted(whole: list[Strip], room: float, noun: str) -> list[Strip]:
    if height_of(whole) <= room or len(whole) <= _LIST_OPENING:
        return whole
    count, used = _LIST_OPENING, height_of(whole[:_LIST_OPENING]) + _MORE.leading + 8
    while (used := used + whole[count].height) <= room:
        count += 1
    rest = len(whole) - count
    words = f"{rest} more {f'{noun} follows' if rest == 1 else f'{noun}s follow'} on the next pages."
    return [*whole[: count if count > _LIST_OPENING else 1], Strip(_MORE.leading + 8, written([words], _MORE, PAD, 8))]


def _title(report: Report) -> Strip:
    lines = _TITLE.lines(report.title, WIDTH, most=2)
    return Strip(len(lines) * _TITLE.leading + 16, written(lines, _TITLE, 0, 0))


def _heading(report: Report) -> Iterator[Strip]:
    fields = {key.title(): text for key, text in report.heading.items()} | {"Date": f"{report.made:%Y-%m-%d}"}
    half = WIDTH / 2
    yield Strip(2, [Box(0, 0, WIDTH, 2.5, LIGHT.ink)])
    for widths in ({"Project": half, "Customer": half}, {"Author": half, "Revision": half / 2, "Date": half / 2}):
        marks, left, most = list[Mark](), 0.0, 1
        for name, width in widths.items():
            lines = _VALUE.lines(fields[name], width - 2 * PAD, most=2)
            marks += [*written([name], MUTED, left, 6), *written(lines, _VALUE, left, 6 + MUTED.leading)]
            left, most = left + width, max(most, len(lines))
        height = MUTED.leading + most * _VALUE.leading + 14
        yield Strip(height, [*marks, Box(0, height - 1.5, WIDTH, 1.5, LIGHT.rule)])


def _verdict(ruling: Ruling, words: str) -> tuple[Strip, bool]:
    """And whether it holds all the words."""
    colour = _RULINGS.get(ruling, LIGHT.warning)
    large = Style(48, colour, bold=True)
    left = large.width(ruling.value) + 90
    whole, lines = (PLAIN.lines(words, WIDTH - left - 24, most) for most in (None, _VERDICT_LINES))
    height = max(len(lines) * PLAIN.leading, large.leading) + 36
    marks = [
        Box(0, 28, WIDTH, height, mix(LIGHT.paper, colour, 0.1).name()),
        Box(0, 28, 16, height, colour),
        *written([ruling.value], large, 48, 28 + (height - large.leading) / 2),
        *written(lines, PLAIN, left, 28 + (height - len(lines) * PLAIN.leading) / 2),
    ]
    return Strip(height + 52, marks), lines == whole


def _machine(data: Sequence[tuple[str, str]], picture: Illustration | None, room: float) -> Strip:
    """The data run down beside the picture and on, and end under it."""
    width, column = WIDTH - _DATA_LEFT, list[Strip]()
    drawing = [Picture(0, 0, _DATA_LEFT - 40, _PICTURE_HEIGHT, picture)] if picture else []
    tall = max((own.size.height() for own in drawing), default=0.0)
    heading = [strips.heading("Main data", width if picture else WIDTH, above=0)] if data else []
    while picture and len(column) < len(data) and height_of([*heading, *column]) < tall:
        column.append(strips.pair(*data[len(column)], width, most_lines=2))
    height = max(height_of([*heading, *column]), tall)
    marks = [own._replace(y=(height - tall) / 2) for own in drawing]
    beside = Strip(height, [*marks, *stacked([*heading, *column], x=_DATA_LEFT if picture else 0)])
    rest = data[len(column) :]
    for count in range(min(len(rest), _MOST_DATA), -1, -1):
        below = [
            [strips.pair(name, value, width, most_lines=2) for name, value in half]
            for half in (rest[: (count + 1) // 2], rest[(count + 1) // 2 : count])
        ]
        if more := len(rest) - count:
            words = f"{more} more {'is' if more == 1 else 'are'} under Inputs."
            below[1].append(Strip(MUTED.leading + 6, written([words], MUTED, PAD, 6)))
        if (whole := height + max(map(height_of, below))) <= room:
            break
    return Strip(whole, [*beside.marks, *stacked(below[0], _DATA_LEFT, height), *stacked(below[1], 0, height)])


def _checks(report: Report, units: UnitSystem) -> list[Strip]:
    if not (checks := report.checks_worst_first):
        return []
    rows = []
    for check in checks:
        study, _, value, limit, used, standing = check_cells(check, units)
        rows.append([check.caption, study, value, limit, "", used, standing])
    bold = PLAIN._replace(bold=True)
    widths = [
        min(max(MUTED.width(title), *((bold if title == "Verdict" else PLAIN).width(own[at]) for own in rows)), 230)
        + 2 * PAD
        + 4
        for at, title in enumerate(_CHECK_HEADINGS)
    ]
    widths[4] = _BAR + 2 * PAD
    widths[0] = WIDTH - sum(widths[1:])
    head = strips.head_row(_CHECK_HEADINGS, widths, 2)
    found = [strips.heading("Design checks"), head]
    for check, cells in zip(checks, rows, strict=True):
        colour = _STANDINGS[check.standing]
        styles = [*[PLAIN] * 6, bold._replace(colour=colour)]
        strip = strips.row(strips.wrapped(cells, widths, styles), widths, 2, styles)
        bar = _bar(check, sum(widths[:4]) + 2 * PAD, colour)
        found.append(strip._replace(marks=[*strip.marks, *bar], head=head))
    return found


def _bar(check: Check, left: float, colour: str) -> list[Mark]:
    """The tick is the limit."""
    if not check.is_known:
        return []
    limit = _BAR / _FULL_BAR
    return [
        Box(left, 12, limit, 20, LIGHT.window),
        Box(left, 12, limit * min(check.utilisation, _FULL_BAR), 20, colour),
        Box(left + limit - 1.5, 8, 3, 28, LIGHT.ink),
    ]


def _doubts(report: Report) -> list[Strip]:
    if not report.doubts:
        return [strips.heading("Doubts"), Strip(PLAIN.leading, written(["None is open or accepted."], PLAIN, PAD, 0))]
    widths = strips.column_widths(Table(DOUBT_HEADINGS, [entry.cells for entry in report.doubts], words=4))
    widths[1:3] = widths[1] + 10, widths[2] - 10  # for bold type
    head = strips.head_row(DOUBT_HEADINGS, widths, 4)
    found = [strips.heading("Doubts"), head]
    for entry in report.doubts:
        state = Style(colour=LIGHT.warning, bold=True) if entry.is_open else PLAIN
        found += strips.rows_under(head, entry.cells, widths, 4, [PLAIN, state, PLAIN, PLAIN])
    return found


def _opening_note(report: Report) -> list[Strip]:
    """It may warn of what the model assumes. The notes follow in full."""
    paragraphs = contents.notes(report)
    if not paragraphs:
        return []
    lines = PLAIN.lines(" ".join(paragraphs[0].text.split()), WIDTH - 2 * PAD, most=4)
    return [strips.heading("From the notes"), Strip(len(lines) * PLAIN.leading, written(lines, PLAIN, PAD, 0))]


def _signatures(author: str) -> Strip:
    lefts, marks, pitch = (0, 260, 880, 1200, WIDTH + 30), list[Mark](), 112
    for at, (role, name) in enumerate(zip(SIGNERS, (author, ""), strict=True)):
        line = (at + 1) * pitch
        marks += written([role], PLAIN, 0, line - PLAIN.leading)
        marks += written(PLAIN.lines(name, lefts[2] - lefts[1] - 30, most=1), PLAIN, lefts[1], line - PLAIN.leading - 4)
        for title, left, right in zip(SIGNATURE_HEADINGS[1:], lefts[1:], lefts[2:], strict=False):
            marks += [
                Box(left, line, right - left - 30, 2, LIGHT.ink),
                *written([title], Style(22, LIGHT.muted), left, line + 2),
            ]
    return Strip(len(SIGNERS) * pitch + 30, marks)
