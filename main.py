"""Drive Workbench: opens the window, or runs studies on the command line."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

gc.disable()  # the imports make many objects and little garbage, so a search for it only delays the start
from workbench.command_line import DRAWING_SUFFIXES, Exit, Request, draw_model, import_table, run_studies  # noqa: E402
from workbench.quantities.kinds import UNIT_SYSTEMS  # noqa: E402
from workbench.results.csv_files import CsvStyle  # noqa: E402
from workbench.sheets.choices import Answers  # noqa: E402
from workbench.version import VERSION  # noqa: E402

gc.freeze()
gc.enable()

_PROGRAM = "drive-workbench"
_INTERRUPTED = 130
_STATUSES = "Exit status: 0 done, 1 a design check does not pass, 2 bad input, 3 the run could not finish."
_FORMS = (
    "[MODEL]",
    "new TEMPLATE [options] --out MODEL",
    "run|report MODEL [options]",
    "draw MODEL [options] --out FILE",
    "import TABLE [options]",
)


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=_PROGRAM,
        usage="\n       ".join(f"%(prog)s {form}" for form in _FORMS),
        description="Design machine drives. Opens the window, with the model if one is given.",
        epilog=f'The other commands need no window; see "{_PROGRAM} run --help" and so on.',
        allow_abbrev=False,
    )
    parser.add_argument("model", nargs="?", type=Path, metavar="MODEL", help="a model file (.toml)")
    parser.add_argument("--version", action="version", version=f"Drive Workbench {VERSION}")
    return parser


def _run_parser(command: str) -> argparse.ArgumentParser:
    is_report = command == "report"
    parser = argparse.ArgumentParser(
        prog=f"{_PROGRAM} {command}",
        description="Run a model's studies, print a summary and write "
        + ("a report as CSV and HTML, and on request as PDF." if is_report else "CSV files."),
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a model file (.toml)")
    add("--study", action="append", default=[], metavar="NAME", help="run this study; may be repeated (default: all)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help='change a value: "parts.load.length=15 m"')
    add("--units", choices=UNIT_SYSTEMS, default="metric", help="units of the output (default: metric)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="write the report there (default: here)"
        if is_report
        else "write NAME.csv, NAME-summary.csv and more there",
    )
    if is_report:
        add("--pdf", action="store_true", help="also write NAME-report.pdf, whose first page is for signing")
    add("--decimal-comma", action="store_true", help="write decimal commas, with semicolons between the cells")
    add(
        "--workers",
        type=int,
        choices=range(1, 1025),
        default=0,
        metavar="N",
        help="processes for sweeps and searches (default: one for each core)",
    )
    add("--scheduler", default="", metavar="ADDRESS", help="send their runs to this Dask scheduler")
    return parser


def _import_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"{_PROGRAM} import",
        description="Read a CSV or xlsx table. Print it as clean CSV, or put it into a model.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="a CSV or xlsx file")
    add(
        "--into",
        nargs=2,
        default=[None, ""],
        metavar=("MODEL", "KEY"),
        help="the model to change, and a key such as parts.load.table",
    )
    add(
        "--column",
        action="append",
        default=[],
        metavar="TARGET=HEADING",
        help='choose a column, with its unit if it has none: "torque=M [N*m]"',
    )
    add("--decimal", choices=("point", "comma"), default="", help="the decimal mark, if the file does not show it")
    add("--sheet", default="", metavar="NAME", help="of a workbook with several")
    add("--encoding", default="", metavar="NAME", help="such as cp1250, if headings look wrong")
    return parser


def _new(arguments: list[str]) -> int:
    from workbench.templates.command import new_model
    from workbench.templates.template import template_names

    parser = argparse.ArgumentParser(
        prog=f"{_PROGRAM} new",
        description="Write the model of a usual machine, with its duty and its checks. Prints what it asks for.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("template", metavar="TEMPLATE", help=", ".join(template_names()))
    add("--set", action="append", default=[], metavar="KEY=VALUE", help='give a parameter: "length=120 m"')
    add("--out", type=Path, required=True, metavar="MODEL", help="the file to write (.toml), which must be new")
    options = parser.parse_args(arguments)
    return new_model(options.template, options.set, options.out)


def _draw(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog=f"{_PROGRAM} draw",
        description="Run a study, and write the machine as a drawing or a film.",
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a model file (.toml)")
    add("--study", metavar="NAME", help="the study to show (default: the first transient or cycle)")
    add("--scene", default="", metavar="TITLE", help="the drawing, by the title of its tab (default: the first)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help='change a value: "parts.load.length=15 m"')
    add("--units", choices=UNIT_SYSTEMS, default="metric", help="units of the labels; a DXF is always in mm")
    add("--out", type=Path, required=True, metavar="FILE", help=f"its ending is one of {', '.join(DRAWING_SUFFIXES)}")
    options = parser.parse_args(arguments)
    studies = [] if options.study is None else [options.study]
    request = Request(options.model, studies, options.set, None, CsvStyle(options.units))
    if options.out.suffix.lower() == ".dxf":
        return draw_model(request, options.out, options.scene, None)
    from widgets.shell.launch import offscreen_painter

    painter = offscreen_painter()
    return draw_model(request, options.out, options.scene, painter) if painter else Exit.UNFINISHED


def _run(command: str, arguments: list[str]) -> int:
    if command == "new":
        return _new(arguments)
    if command == "draw":
        return _draw(arguments)
    if command == "import":
        options = _import_parser().parse_args(arguments)
        answers = Answers(options.decimal, options.sheet, options.encoding)
        model, key = options.into
        return import_table(options.table, answers, model and Path(model), key, options.column)
    options = _run_parser(command).parse_args(arguments)
    style = CsvStyle(options.units, options.decimal_comma)
    request = Request(options.model, options.study, options.set, options.out, style, options.workers, options.scheduler)
    if command == "run":
        return run_studies(request)
    from widgets.shell.launch import offscreen_publisher

    publisher = offscreen_publisher(options.pdf)
    return run_studies(request, publisher) if publisher else Exit.UNFINISHED


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in any script must not crash a legacy console
    try:
        if arguments[:1] in (["new"], ["run"], ["report"], ["draw"], ["import"]):
            return int(_run(arguments[0], arguments[1:]))
        model = _window_parser().parse_args(arguments).model
        from widgets.shell.launch import open_window

        return open_window(model)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _INTERRUPTED
    except Exception as error:  # Python's own status would be 1, which says that a check was made
        from workbench.fault_log import log_fault

        print(log_fault(error), file=sys.stderr)
        return Exit.UNFINISHED


if __name__ == "__main__":
    sys.exit(main())
