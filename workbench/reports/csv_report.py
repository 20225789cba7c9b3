"""A report as one CSV file, in blocks that each start with a line in capitals."""

from pathlib import Path

from workbench.reports.report import Report
from workbench.reports.whole_model import DOUBT_HEADINGS
from workbench.results.csv_files import CsvStyle, new_sheet


def write_csv_report(report: Report, path: Path, style: CsvStyle) -> None:
    with new_sheet(path, style) as sheet:

        def block(*heading: str) -> None:
            sheet.row()
            sheet.row(*heading)

        sheet.row("REPORT", report.title)
        for fact in [
            *report.facts.items(),
            ("verdict", report.verdict_in_words(style.units)),
            ("notes", " ".join(str(report.model.document["notes",] or "").split())),
            *((key, text) for key, text in report.heading.items() if text),
        ]:
            sheet.row(*fact)
        block("CHECKS")
        sheet.row("study", "check", "value", "must be", "limit", "unit", "utilisation", "verdict")
        for check in report.verdict.checks:
            (spelt, unit), relation = style.unit(check.kind), "at most" if check.is_upper else "at least"
            figures = unit.number(check.value), relation, unit.number(check.limit), spelt, check.utilisation
            sheet.row(check.study, check.name, *figures, check.standing.value)
        block("DOUBTS")
        sheet.row(*(heading.lower() for heading in DOUBT_HEADINGS))
        for entry in report.doubts:
            sheet.row(*entry.cells)
        if report.overrides:
            block("SET ON THE COMMAND LINE")
            sheet.row("key", "in the file", "set to")
            for override in report.overrides:
                sheet.row(*override)
        block("WARNINGS")
        for warning in report.warnings:
            sheet.row(warning)
        for title, sections in (("INPUTS", ("parameters", "parts")), ("SOLVER SETTINGS", ("studies",))):
            block(title)
            sheet.row("name", "key", "value", "unit", "source")
            for item in (item for section in sections for item in report.inputs(section)):
                sheet.row(*item[:4], "default" if item.is_default else "model")
        for name, result, _ in report.shown_sections:
            if result is None:
                continue
            block("FINDINGS", name, *(["partial"] if result.partial else []))
            for finding in result.findings:
                sheet.row(finding)
            block("SUMMARY", name)
            sheet.summary(result)
            if result.events:
                block("EVENTS", name)
                sheet.events(result)
            block("TABLE", name)
            sheet.table(result, list(result))
