"""Drive Workbench: opens the window, or runs studies on the command line."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from workbench.command_line import run_studies
from workbench.model.kinds import UNIT_SYSTEMS
from workbench.results.csv_files import CsvStyle
from workbench.version import VERSION

_PROGRAM = "drive-workbench"
_INTERRUPTED = 130


def _window_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=_PROGRAM,
        usage="%(prog)s [MODEL]\n       %(prog)s run MODEL [options]",
        description="Design machine drives. Opens the window, with the model if one is given.",
        epilog=f'To run studies without a window, see "{_PROGRAM} run --help".',
        allow_abbrev=False,
    )
    parser.add_argument("model", nargs="?", type=Path, metavar="MODEL", help="a model file (.toml)")
    parser.add_argument("--version", action="version", version=f"Drive Workbench {VERSION}")
    return parser


def _run_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"{_PROGRAM} run",
        description="Run a model's studies, print a summary and write CSV files.",
        epilog="Exit status: 0 done, 2 bad input, 3 the solver could not finish.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a model file (.toml)")
    add("--study", action="append", default=[], metavar="NAME", help="run this study; may be repeated (default: all)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help='change a value: "parts.load.length=15 m"')
    add("--units", choices=UNIT_SYSTEMS, default="metric", help="units of the output (default: metric)")
    add("--out", type=Path, metavar="DIR", help="write NAME.csv, NAME-summary.csv and more there")
    add("--decimal-comma", action="store_true", help="write decimal commas, with semicolons between the cells")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name in any script must not crash a legacy console
    try:
        if arguments[:1] == ["run"]:
            options = _run_parser().parse_args(arguments[1:])
            style = CsvStyle(options.units, options.decimal_comma)
            return int(run_studies(options.model, options.study, options.set, options.out, style))
        model = _window_parser().parse_args(arguments).model
        from widgets.launch import open_window

        return open_window(model)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
