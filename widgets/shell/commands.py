"""Every command, with its menu, shortcut and icon, in one table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from resources import icon_paths
from widgets.common.icons import icon
from widgets.common.preferences import THEMES, Preferences
from widgets.scenes.panel import ARROWS
from widgets.shell.panels import Panels


@dataclass(frozen=True)
class Command:
    name: str  # of its icon too, if there is one
    text: str
    keys: str
    act: Callable[..., object]
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None  # makes it a switch; `act` gets the new state


@dataclass(frozen=True)
class Submenu:
    name: str
    text: str
    fill: Callable[[QMenu], None]
    changes: bool = False  # filled each time that it opens


SEPARATOR = None


def _table(window: Panels) -> dict[str, list[Command | Submenu | QAction | None]]:
    context = window.context
    files = window.files
    entries = window.entries
    plots = window.plots
    scene = window.animation
    session = context.session
    runner = context.runner
    playhead = context.playhead
    history = context.session.history

    def entry() -> bool:
        return len(session.selection) > 1

    def solved() -> bool:
        return runner.result is not None

    def arrows(name: str) -> Command:
        return Command(
            name, ARROWS[name], "", partial(scene.show_arrows, name), checked=lambda: name in scene.options.arrows
        )

    units = {
        "metric": "&Metric: rpm, degrees, kN",
        "si": "&SI: rad/s, radians, N",
        "imperial": "&Imperial: lbf, ft, hp",
    }
    themes = dict(zip(THEMES, ["As the &system", "&Light", "&Dark"], strict=True))
    return {
        "&File": [
            Command("new", "&New…", "Ctrl+Shift+N", files.new_from_template),
            Command("empty", "New e&mpty model", "Ctrl+N", files.new),
            Command("open", "&Open…", "Ctrl+O", files.browse),
            Submenu("recent", "Open &recent", files.fill_recent_menu, changes=True),
            Command("gallery", "&Examples…", "Ctrl+G", files.browse_examples),
            SEPARATOR,
            Command("save", "&Save", "Ctrl+S", files.save),
            Command("save_as", "Save &as…", "Ctrl+Shift+S", files.save_as),
            Command("export", "E&xport CSV…", "Ctrl+E", window.exporter.save_result, solved),
            Command("report", "Re&port…", "Ctrl+R", window.reporter.save_report, lambda: session.model.study_names),
            Command("import", "&Import measured data…", "Ctrl+I", window.importer.as_measurement),
            SEPARATOR,
            *window.drawing_actions,
            SEPARATOR,
            Command("quit", "&Quit", "Ctrl+Q", window.close),
        ],
        "&Edit": [
            Command("undo", "&Undo", "Ctrl+Z", history.undo, history.canUndo),
            Command("redo", "&Redo", "Ctrl+Shift+Z; Ctrl+Y", history.redo, history.canRedo),
            SEPARATOR,
            Submenu("add", "&Add", entries.fill_add_menu),
            Command("rename", "Re&name", "F2", window.tree.start_renaming, entry),
            Command("duplicate", "Du&plicate", "Ctrl+D", entries.duplicate, entry),
            Command(
                "disable",
                "Dis&able or enable",
                "Ctrl+K",
                entries.toggle,
                lambda: len(session.selection) == 2 and session.selection[0] != "parameters",
            ),
            Command("delete", "&Delete", "Del", entries.delete, entry),
        ],
        "&Run": [
            Command("run", "&Run again", "F5", runner.rerun, lambda: session.study is not None),
            Command("stop", "&Stop", "Shift+F5", runner.stop, lambda: runner.active),
            Command("verdict", "Go to the &worst check", "F8", window.verdict.go_to_worst),
            Command(
                "pinned",
                "&Keep this run",
                "Ctrl+P",
                runner.keep,
                lambda: runner.is_current or runner.kept_as,
                lambda: runner.kept_as is not None,
            ),
            Command("kept_runs", "Ke&pt runs…", "Ctrl+Shift+P", plots.show_kept_runs, lambda: runner.kept),
            SEPARATOR,
            Command(
                "apply",
                "Appl&y this point to the model",
                "Ctrl+Return",
                window.apply_bar.button.click,
                lambda: runner.result and runner.result.cursor.changes_at,
            ),
            SEPARATOR,
            Command("play", "P&lay or pause", "Space", lambda: playhead.play(not playhead.playing), solved),
            Command("step_back", "Step &back", "Ctrl+,", partial(playhead.step, -1), solved),
            Command("step", "Step &forward", "Ctrl+.", partial(playhead.step, 1), solved),
        ],
        "&Plots": [
            Command("plot", "&Add a plot", "Ctrl+T", plots.add_plot, solved),
            Submenu("more_plots", "Add a &ready-made plot", plots.fill_menu, changes=True),
            Command("fit_plots", "&Fit all", "Ctrl+0", plots.fit, solved),
            Command("default_plots", "&Restore the default plots", "", plots.restore_defaults, solved),
            SEPARATOR,
            Command(
                "second_cursor",
                "&Second cursor",
                "Ctrl+M",
                playhead.show_second,
                solved,
                lambda: playhead.second is not None,
            ),
            Command("second_back", "Step it &back", "Alt+,", partial(playhead.step_second, -1), solved),
            Command("second_forward", "Step it for&ward", "Alt+.", partial(playhead.step_second, 1), solved),
            SEPARATOR,
            Command("last_peak", "Go to the &previous peak", "Ctrl+[", partial(plots.go_to_peak, False), solved),
            Command("next_peak", "Go to the &next peak", "Ctrl+]", partial(plots.go_to_peak, True), solved),
        ],
        "&View": [
            Submenu("units", "&Units", partial(_fill_options, context.preferences, "units", units)),
            Submenu("theme", "&Theme", partial(_fill_options, context.preferences, "theme", themes)),
            SEPARATOR,
            Command("fit", "&Fit the drawing", "Ctrl+F", scene.fit),
            Command("traces", "T&races", "", scene.show_traces, checked=lambda: scene.options.traces),
            *map(arrows, ARROWS),
            SEPARATOR,
            Command("next_panel", "&Next panel", "F6", partial(window.go_to_panel, True)),
            Command("last_panel", "Previ&ous panel", "Shift+F6", partial(window.go_to_panel, False)),
            Submenu("docks", "&Panels", window.docks.fill_menu),
            Command("reset_layout", "Reset the &layout", "", window.docks.reset),
        ],
        "&Help": [
            Command("guide", "&Quick guide", "F1", window.show_guide),
            Command("about", "&About", "", window.show_about),
        ],
    }


def _fill_options(preferences: Preferences, name: str, options: dict[str, str], menu: QMenu) -> None:
    group = QActionGroup(menu)
    for value, text in options.items():
        action = menu.addAction(text, partial(preferences.__setitem__, name, value))
        action.setCheckable(True)
        action.setChecked(preferences[name] == value)
        group.addAction(action)


class Commands(QObject):
    def __init__(self, window: Panels) -> None:
        super().__init__(window)
        self._window = window
        self._commands: dict[str, Command] = {}
        self.actions: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        for title, items in _table(window).items():
            menu = window.menuBar().addMenu(title)
            for item in items:
                if isinstance(item, Command):
                    menu.addAction(self._action(item))
                elif isinstance(item, Submenu):
                    submenu = self.menus[item.name] = menu.addMenu(item.text)
                    submenu.aboutToShow.connect(partial(item.fill, submenu)) if item.changes else item.fill(submenu)
                elif item:
                    menu.addAction(item)
                else:
                    menu.addSeparator()

    def __getitem__(self, name: str) -> QAction:
        return self.actions[name]

    def refresh(self) -> None:
        for name, command in self._commands.items():
            self[name].setEnabled(bool(command.enabled()))
            self[name].setChecked(command.checked is not None and command.checked())
        history = self._window.context.session.history
        for name, step in (("undo", history.undoText()), ("redo", history.redoText())):
            self[name].setText(f"{self._commands[name].text} {step}".strip())
        wanted = icon("pause" if self._window.context.playhead.playing else "play")
        if self["play"].icon().cacheKey() != wanted.cacheKey():
            self["play"].setIcon(wanted)

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window)
        action.setShortcuts(QKeySequence.listFromString(command.keys) if command.keys else [])
        action.setCheckable(command.checked is not None)
        if command.name in icon_paths():
            action.setIcon(icon(command.name))
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({keys})" if keys else action.iconText())
        action.triggered.connect(lambda on=False: command.act(on) if command.checked else command.act())
        self._commands[command.name], self.actions[command.name] = command, action
        return action
