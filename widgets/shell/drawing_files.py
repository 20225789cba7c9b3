"""Saves a scene as a drawing or a film: from the window, and for the command draw."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from widgets.common.dialogs import ask, choose_file, in_background, in_steps
from widgets.results.exporting import Exporter
from widgets.scenes.canvas import Options
from widgets.scenes.catalogue import scenes_of
from widgets.scenes.panel import AnimationPanel
from widgets.scenes.scene import Scene
from widgets.shell.stills import film_picture, still
from widgets.state.context import Context
from workbench.drawings.filming import FILM_SUFFIXES, can_play, check_encoder, film_of, moments
from workbench.files import replacing
from workbench.model.model import Model
from workbench.problems import ModelError, fault, listed, quoted, suggestion
from workbench.quantities.kinds import UnitSystem
from workbench.results.csv_files import file_stems
from workbench.results.frames import Frame

_KINDS = {
    ".png": "PNG picture (*.png)",
    ".svg": "SVG drawing (*.svg)",
    ".dxf": "DXF at true scale (*.dxf)",
    ".gif": "GIF film (*.gif)",
    ".webp": "WebP film (*.webp)",
    ".mp4": "MP4 film, by ffmpeg (*.mp4)",
}


def drawn(model: Model, frame: Frame, title: str, units: UnitSystem, suffix: str) -> bytes:
    """The content of a file that shows the scene of that title, or else the most lifelike."""
    scenes = scenes_of(model, frame.result.study if frame.result else None)
    if not scenes:
        raise fault("There is nothing to draw.", "Add parts to the model, or choose another study with --study.")
    titles = [scene.title for scene in scenes]
    if title and title not in titles:
        raise fault(f"There is no drawing {quoted(title)}.", suggestion(title, titles, f"Use {listed(titles)}."))
    scene, options = scenes[titles.index(title) if title else 0], Options(units=units)
    if suffix not in FILM_SUFFIXES:
        return still(scene, frame, options, suffix)
    return film_of(_pictures(scene, moments(frame), options, lambda _: None), suffix, lambda _: None)


def _pictures(scene: Scene, frames: list[Frame], options: Options, progress: Callable[[float], None]) -> list[bytes]:
    pictures: list[bytes] = []
    for frame in frames:
        progress(len(pictures) / len(frames))
        pictures.append(film_picture(scene, frame, options))
    return pictures


class DrawingSaver:
    def __init__(self, parent: QWidget, context: Context, exporter: Exporter, animation: AnimationPanel) -> None:
        self._parent, self._context, self._exporter, self._animation = parent, context, exporter, animation
        self.action = QAction("Save the drawing or a &film…", parent, shortcut=QKeySequence("Ctrl+Shift+E"))
        self.action.triggered.connect(self._save)

    def _save(self) -> None:
        """The scene on show, at the playhead. Results that do not belong to the model are left out of it."""
        from workbench.drawings.dxf_writing import parts_to_scale, write_dxf  # ezdxf is slow to import

        session, runner = self._context.session, self._context.runner
        session.finishing.emit()
        runner.wait_briefly()
        if (scene := self._animation.view.scene) is None:
            ask(self._parent, "There is no drawing to save yet.", "Add parts to the model first.")
            return
        model, frame = session.model, self._context.playhead.frame if runner.is_current else Frame(None, 0.0)
        to_scale = [name for name in parts_to_scale(model) if name == scene.part]
        moves = frame.result is not None and can_play(frame.result)
        kinds = [
            kind
            for suffix, kind in _KINDS.items()
            if (to_scale or suffix != ".dxf") and (moves or suffix not in FILM_SUFFIXES)
        ]
        stem = f"{session.name}-{scene.title}"
        name = Path(f"{file_stems([stem])[stem]}.png")
        if not (chosen := choose_file(self._parent, self._context.preferences, "Save the drawing", kinds, name)):
            return
        path = chosen[0]
        try:
            if (suffix := path.suffix.lower()) not in _KINDS:
                raise fault(f"{quoted(path.suffix)} is no kind of drawing.", f"End the name in {listed(_KINDS)}.")
            if suffix == ".dxf":
                self._exporter.write([path], partial(write_dxf, model, to_scale, frame, path))
            elif content := self._content(scene, frame, suffix):
                self._exporter.write([path], partial(_write, content, path))
        except ModelError as error:
            ask(self._parent, f"{path.name} was not written.", " ".join(own.explanation for own in error.problems))

    def _content(self, scene: Scene, frame: Frame, suffix: str) -> bytes | None:
        """None if the user stops it."""
        options = replace(self._animation.options, selected=(), units=self._context.preferences.units)
        if suffix not in FILM_SUFFIXES:
            return still(scene, frame, options, suffix)
        check_encoder(suffix)
        frames = moments(frame, self._context.playhead.speed)
        pictures = in_steps(self._parent, "Drawing the film…", partial(_pictures, scene, frames, options))
        return (
            in_background(self._parent, "Packing the film…", partial(film_of, pictures, suffix)) if pictures else None
        )


def _write(content: bytes, path: Path) -> None:
    with replacing(path) as file:
        file.buffer.write(content)
