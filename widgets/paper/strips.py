"""Sets a report's blocks as strips across the page, between which a page may end."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from widgets.common.text import flowing
from widgets.common.theme import LIGHT
from widgets.paper.marks import MUTED, PLAIN, PROSE, Box, Mark, Picture, Style, moved, written
from workbench.reports.contents import Block, Figures, Heading, LongTable, Pairs, Paragraph, Table

WIDTH = 1760
PAD = 12  # at each side of a cell
PICTURE_ASPECT = 0.63
_GUTTER, _ABOVE, _TALLEST_ROW = 60, 4, 40  # the last in lines; a taller row is divided
_HEADING = Style(38, bold=True)
_PARAGRAPHS = {"": PROSE, "facts": MUTED, "incomplete": Style(30, LIGHT.warning, bold=True)}


class Strip(NamedTuple):
    height: float
    marks: Sequence[Mark] = ()
    holds_next: bool = False  # on the same page
    head: "Strip | None" = None  # of its table, to repeat if it starts a page


def height_of(strips: Iterable[Strip]) -> float:
    return sum(strip.height for strip in strips)


def stacked(strips: Iterable[Strip], x: float = 0.0, y: float = 0.0) -> list[Mark]:
    marks = []
    for strip in strips:
        marks += moved(strip.marks, x, y)
        y += strip.height
    return marks


def paginated(strips: Iterable[Strip], room: float) -> list[list[Strip]]:
    pages, used, group = [list[Strip]()], 0.0, list[Strip]()
    for strip in [*strips, Strip(0)]:
        group.append(strip)
        if strip.holds_next and height_of(group) < room / 3:
            continue
        if used + height_of(group) > room and any(own.marks for own in group):
            pages.append([group[0].head] if group[0].head else [])
            used = height_of(pages[-1])
        pages[-1] += group
        used, group = used + height_of(group), []
    return pages


def strips_of(blocks: Iterable[Block]) -> Iterator[Strip]:
    leads_in = False  # small print under a heading, and the findings after it, stay with the first plots
    for block in blocks:
        leads_in = isinstance(block, Paragraph) and (leads_in or block.style == "facts")
        match block:
            case Heading(text):
                yield heading(text)
            case Paragraph(text, style):
                yield from paragraph(flowing(text), _PARAGRAPHS[style], holds_next=leads_in)
            case Table(rows=rows) if rows:
                yield from table(block)
            case LongTable(name, count):
                yield from paragraph(f"The {name}: {count:,} rows, which are in the CSV report.", MUTED)
            case Pairs(rows) if rows:
                yield from _pairs(rows)
            case Figures(pictures):
                width = (WIDTH - _GUTTER) / 2
                for start in range(0, len(pictures), 2):
                    marks = [
                        Picture(at * (width + _GUTTER), 10, width, PICTURE_ASPECT * width, own)
                        for at, own in enumerate(pictures[start : start + 2])
                    ]
                    yield Strip(PICTURE_ASPECT * width + 30, marks)


def heading(text: str, width: float = WIDTH, above: float = 36) -> Strip:
    lines = _HEADING.lines(text, width, most=3)
    foot = above + len(lines) * _HEADING.leading + 2
    return Strip(foot + 10, [*written(lines, _HEADING, 0, above), Box(0, foot, width, 2.5, LIGHT.ink)], True)


def paragraph(text: str, style: Style, holds_next: bool = False) -> Iterator[Strip]:
    lines = style.lines(text, WIDTH)
    for at, line in enumerate(lines):
        yield Strip(style.leading, written([line], style, 0, 0), holds_next or 0 <= at < len(lines) - 1 < at + 2)
    yield Strip(14, holds_next=holds_next)


def row(cells: Sequence[Sequence[str]], widths: Sequence[float], words: int, styles: Sequence[Style]) -> Strip:
    """Each cell is its lines. Those after the first `words` stand to the right."""
    marks, left = list[Mark](), 0.0
    for at, (lines, width, style) in enumerate(zip(cells, widths, styles, strict=True)):
        marks += written(lines, style, left + (PAD if at < words else width - PAD), _ABOVE, to_right=at >= words)
        left += width
    height = max(map(len, cells)) * PLAIN.leading + 2 * _ABOVE
    return Strip(height, [*marks, Box(0, height - 1.5, left, 1.5, LIGHT.rule)])


def wrapped(cells: Sequence[str], widths: Sequence[float], styles: Sequence[Style]) -> list[list[str]]:
    return [style.lines(cell, width - 2 * PAD) for cell, width, style in zip(cells, widths, styles, strict=True)]


def head_row(headings: Sequence[str], widths: Sequence[float], words: int) -> Strip:
    styles = [MUTED] * len(widths)
    return row(wrapped(headings, widths, styles), widths, words, styles)._replace(holds_next=True)


def rows_under(
    head: Strip, cells: Sequence[str], widths: Sequence[float], words: int, styles: Sequence[Style]
) -> list[Strip]:
    """One, unless it would be too tall for a page."""
    lines = wrapped(cells, widths, styles)
    starts = range(0, max(map(len, lines)), _TALLEST_ROW)
    pieces = (row([own[start : start + _TALLEST_ROW] for own in lines], widths, words, styles) for start in starts)
    return [piece._replace(head=head) for piece in pieces]


def table(block: Table) -> list[Strip]:
    widths = column_widths(block)
    head, styles = head_row(block.headings, widths, block.words), [PLAIN] * len(widths)
    body = [strip for cells in block.rows for strip in rows_under(head, cells, widths, block.words, styles)]
    if len(body) > 2:  # no row stands alone at the foot or the top of a page
        body[0], body[-2] = (own._replace(holds_next=True) for own in (body[0], body[-2]))
    return [head, *body, Strip(30)]


def column_widths(block: Table) -> list[float]:
    """Narrow columns get all that they need, and the wide ones share the rest."""
    needs = []
    for at, title in enumerate(block.headings):
        words = title.replace("\u200b", " ").split()
        needs.append(2 * PAD + 2 + max([*map(MUTED.width, words), *(PLAIN.width(own[at]) for own in block.rows)]))
    spare = WIDTH - sum(needs)
    if spare >= 0 and block.words >= len(needs):
        gap = min(spare / len(needs), 60)
        return [*(need + gap for need in needs[:-1]), needs[-1] + spare - gap * (len(needs) - 1)]
    if spare >= 0:
        return [need + spare / len(needs) for need in needs]
    widths, left = list(needs), float(WIDTH)
    for done, at in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[at] = min(needs[at], left / (len(needs) - done))
        left -= widths[at]
    return widths


def pair(name: str, value: str, width: float, most_lines: int = _TALLEST_ROW) -> Strip:
    right = min(PLAIN.width(value) + 2 * PAD + 2, 0.6 * width)
    cells = [PLAIN.lines(text, own - 2 * PAD, most_lines) for text, own in ((name, width - right), (value, right))]
    return row(cells, [width - right, right], 1, [PLAIN, PLAIN])


def _pairs(rows: Sequence[tuple[str, str]]) -> Iterator[Strip]:
    width = (WIDTH - _GUTTER) / 2
    cells = [pair(name, value, width) for name, value in rows]
    for left, right in zip_longest(cells[::2], cells[1::2], fillvalue=Strip(0)):
        yield Strip(max(left.height, right.height), [*left.marks, *moved(right.marks, width + _GUTTER, 0)])
    yield Strip(30)
