"""Fills the compile cache from child processes, which use every core and leave this process responsive."""

import gc
import importlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from solvers.cache import cache_folder


class Entry(NamedTuple):
    module: str  # it has a function `kernels`
    place: int  # in the list which that returns

    @property
    def marker(self) -> Path:
        return cache_folder() / f"{self.module}.{self.place}.ready"


DRIVE = tuple(Entry("solvers.drive.engine", place) for place in range(3))
LINKAGE = tuple(Entry("solvers.linkage.engine", place) for place in (0, 2))
COUPLED_DRIVE = (*DRIVE[1:], Entry("solvers.drive.engine", 3))
LINKAGE_DRIVE = (*COUPLED_DRIVE, LINKAGE[0])
EVERYTHING = tuple(dict.fromkeys([*DRIVE, *LINKAGE, *LINKAGE_DRIVE]))
_USUAL_SECONDS = 12.0  # paces the progress between two finished kernels
_given_up: set[Entry] = set()


def uncompiled(entries: Iterable[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry not in _given_up and not entry.marker.exists()]


def precompile(entries: Iterable[Entry], progress: Callable[[float], None]) -> None:
    """`progress` may raise to stop. If anything here fails, a kernel just compiles when it is first used."""
    wanted, start = uncompiled(entries), time.monotonic()
    children: list[subprocess.Popen[bytes]] = []
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        for entry in wanted if os.access(cache_folder(), os.W_OK) else ():
            command, quiet = [sys.executable, "-m", __name__, entry.module, str(entry.place)], subprocess.DEVNULL
            children.append(
                subprocess.Popen(command, cwd=Path(__file__).parents[1], stdin=quiet, stdout=quiet, stderr=quiet)
            )
        while running := sum(child.poll() is None for child in children):
            progress(1 - running / len(children) * 0.5 ** ((time.monotonic() - start) / _USUAL_SECONDS))
            time.sleep(0.05)
    except OSError:
        pass
    finally:
        for child in children:
            with suppress(OSError):
                child.kill()
            child.wait()
    _given_up.update(uncompiled(wanted))


if __name__ == "__main__":
    from solvers.jit import compile_entry

    gc.disable()  # the compiler makes millions of objects, and this process is short-lived
    own = Entry(sys.argv[1], int(sys.argv[2]))
    compile_entry(*importlib.import_module(own.module).kernels()[own.place])
    own.marker.touch()
    os._exit(0)
