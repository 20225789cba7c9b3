"""Chooses the moments of a film, and joins their pictures into a GIF, a WebP or an MP4."""

import io
import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from workbench.problems import fault, quoted
from workbench.results.frames import Frame
from workbench.results.result import Result

FILM_SUFFIXES = (".gif", ".webp", ".mp4")
_RATE = 25  # frames a second; GIF counts in hundredths of one
_SHORTEST, _LONGEST, _SWING = 4.0, 12.0, 1.6  # seconds; the last is a period of a steady vibration


def telling_moment(result: Result) -> Frame:
    """For a still picture: where the study would start the cursor, or else the end of a run in time."""
    cursor, places = result.cursor, result[result.along]
    usual = places[-1 if cursor.pace and not cursor.period else 0]
    return Frame(result, float(usual) if cursor.first_place is None else cursor.first_place)


def can_play(result: Result) -> bool:
    return bool(result.cursor.pace) or result.drawings.has_phase


def moments(frame: Frame, speed: float | None = None) -> list[Frame]:
    """A steady vibration swings once at the frame's row. Anything else plays through, at `speed` if that is short
    enough; without one, in real time unless that is too short or too long."""
    if (result := frame.result) is None or not can_play(result):
        whose = f"The study {quoted(result.study)} has" if result else "There is"
        raise fault(f"{whose} no motion to film.", "Choose a transient, a cycle, or a study of vibration.")
    if result.drawings.has_phase:
        count = round(_SWING * _RATE)
        return [Frame(result, frame.position, math.tau * at / count) for at in range(count)]
    places, pace, period = result[result.along], result.cursor.pace, result.cursor.period
    start, span = float(places[0]), period or float(places[-1] - places[0])
    seconds = span / abs(pace) / speed if speed else max(span / abs(pace), _SHORTEST)
    count = max(round(min(seconds, _LONGEST) * _RATE), 2)
    shares = [at / (count if period else count - 1) for at in range(count)]  # a loop must not show its start twice
    return [Frame(result, start + span * share) for share in (shares if pace > 0 else shares[::-1])]


def check_encoder(suffix: str) -> None:
    if suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise fault("An MP4 needs ffmpeg, which is not on the PATH.", "Install ffmpeg, or save a .gif or a .webp.")


def film_of(pictures: Sequence[bytes], suffix: str, progress: Callable[[float], None]) -> bytes:
    """The pictures are PNG files of one size."""
    check_encoder(suffix)
    return _by_ffmpeg(pictures, progress) if suffix == ".mp4" else _by_pillow(pictures, suffix, progress)


def _by_pillow(pictures: Sequence[bytes], suffix: str, progress: Callable[[float], None]) -> bytes:
    from PIL import Image

    def images() -> Iterator[Image.Image]:
        """Of 256 colours for WebP too, as Pillow holds them all in memory."""
        for at, picture in enumerate(pictures):
            progress(0.7 * at / len(pictures))
            yield Image.open(io.BytesIO(picture)).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)

    (first, *others), film = images(), io.BytesIO()
    own = {"lossless": True, "method": 1, "quality": 30} if suffix == ".webp" else {"optimize": False}
    first.save(film, suffix[1:], save_all=True, append_images=others, duration=1000 // _RATE, loop=0, **own)
    return film.getvalue()


def _by_ffmpeg(pictures: Sequence[bytes], progress: Callable[[float], None]) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for at, picture in enumerate(pictures):
            (folder / f"{at}.png").write_bytes(picture)
        flags = f"-nostdin -v error -framerate {_RATE} -i %d.png -pix_fmt yuv420p -movflags +faststart film.mp4"
        program = Path(shutil.which("ffmpeg") or "ffmpeg").absolute()
        with (
            (folder / "log").open("wb") as log,
            subprocess.Popen([program, *flags.split()], cwd=folder, stdout=log, stderr=log) as process,
        ):
            try:
                while process.poll() is None:
                    progress(0.5)
                    time.sleep(0.05)
            finally:
                process.kill()
        if process.returncode or not (folder / "film.mp4").exists():
            words = " ".join((folder / "log").read_text(errors="replace").split())[-300:]
            raise fault(f"ffmpeg could not write the film: {quoted(words)}.", "Save a .gif or a .webp.")
        return (folder / "film.mp4").read_bytes()
