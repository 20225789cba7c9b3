"""Asks where results and pictures go, and writes them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from widgets.common.dialogs import Button, ask, choose_file
from widgets.state.context import Context
from workbench.problems import listed
from workbench.results.csv_files import CsvStyle, file_stems, result_paths, write_result, write_table
from workbench.results.result import Result

_CSV_KINDS = ("CSV with commas and decimal points (*.csv)", "CSV with semicolons and decimal commas (*.csv)")


class Exporter:
    def __init__(self, parent: QWidget, context: Context, inform: Callable[[str], None]) -> None:
        self._parent, self._context, self._inform = parent, context, inform

    def may_replace(self, path: Path, companions: Sequence[Path]) -> bool:
        """The file dialog has asked about the first, if that exists."""
        existing = [other.name for other in companions if other.exists()]
        question = f"This also replaces {listed(existing, 'and')}."
        return (
            not existing or path.exists() or ask(self._parent, question, buttons=Button.Ok | Button.Cancel) == Button.Ok
        )

    def save_result(self) -> None:
        if not (chosen := self._choose_csv("Export this study as CSV", "")):
            return
        path, style, result = chosen
        if self.may_replace(path, result_paths(path)[1:]):
            self.write(result_paths(path), lambda: write_result(result, path, style, self._context.runner.compared))

    def save_columns(self, names: Sequence[str]) -> None:
        if chosen := self._choose_csv("Export the plot's curves", "-plot"):
            path, style, result = chosen
            kept = self._context.runner.compared
            self.write([path], lambda: write_table(result, list(dict.fromkeys(names)), path, style, kept))

    def save_picture(self, kind: str, write: Callable[[Path], None]) -> None:
        name = self._usual_name(f"-plot.{kind.lower()}")
        kinds = [f"{kind} picture (*.{kind.lower()})"]
        if self._current_result() and (
            chosen := choose_file(self._parent, self._context.preferences, "Export the plot", kinds, name)
        ):
            self.write([chosen[0]], lambda: write(chosen[0]))

    def _current_result(self) -> Result | None:
        """Numbers that do not belong to the model must not leave the program."""
        runner = self._context.runner
        self._context.session.finishing.emit()
        runner.wait_briefly()
        if not runner.is_current:
            ask(self._parent, "There are no results of the present model to export.", runner.status)
            return None
        return runner.result

    def _usual_name(self, ending: str) -> Path:
        stem = f"{self._context.session.name}-{self._context.session.study}"
        return Path(file_stems([stem])[stem] + ending)

    def _choose_csv(self, title: str, ending: str) -> tuple[Path, CsvStyle, Result] | None:
        result = self._current_result()
        chosen = (
            self.choose_csv_file(title, self._usual_name(f"{ending}{'-partial' if result.partial else ''}.csv"))
            if result
            else None
        )
        return (*chosen, result) if chosen and result else None

    def choose_csv_file(self, title: str, name: Path) -> tuple[Path, CsvStyle] | None:
        preferences = self._context.preferences
        kinds = _CSV_KINDS[::-1] if preferences["decimal_comma"] else _CSV_KINDS
        if not (chosen := choose_file(self._parent, preferences, title, kinds, name)):
            return None
        preferences["decimal_comma"] = chosen[1] == _CSV_KINDS[1]
        return chosen[0], CsvStyle(preferences.units, preferences["decimal_comma"])

    def write(self, paths: list[Path], write: Callable[[], object], news: str = "") -> None:
        try:
            write()
        except OSError as error:
            remedy = "If it is open in another program, close it there; or choose another folder."
            ask(self._parent, f"{paths[0].name} could not be written: {error.strerror}.", remedy)
        else:
            self._inform(f"{news}Wrote {listed((path.name for path in paths), 'and')} to {paths[0].parent}")
