"""Fills the compile cache from child processes, which use every core and leave this process responsive."""

import atexit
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

from solvers.cache import cache_folder, discard_damaged


class Entry(NamedTuple):
    module: str  # it has a function `kernels`
    place: int  # in the list which that returns

    @property
    def marker(self) -> Path:
        return cache_folder() / f"{self.module}.{self.place}.ready"


LAWS = (Entry("solvers.drive.probing", 0),)
DRIVE = (*(Entry("solvers.drive.engine", place) for place in range(3)), *LAWS)
LINEAR = (*LAWS, *(Entry("solvers.vibration.engine", place) for place in range(2)))
LINKAGE = tuple(Entry("solvers.linkage.engine", place) for place in (0, 2))
_COUPLED = (*DRIVE[1:], Entry("solvers.drive.engine", 3))
LINKAGE_DRIVE = (*_COUPLED, *LINKAGE)
EVERYTHING = tuple(dict.fromkeys([*DRIVE, *LINEAR, *LINKAGE, *LINKAGE_DRIVE]))
_USUAL_SECONDS = 12.0  # paces the progress between two finished kernels
_given_up: set[Entry] = set()
_children: dict[Entry, subprocess.Popen[bytes]] = {}


def uncompiled(entries: Iterable[Entry]) -> list[Entry]:
    discard_damaged()
    return [entry for entry in entries if entry not in _given_up and not entry.marker.exists()]


def why_compiling() -> str:
    """For a user who is kept waiting."""
    if not _can_cache():
        return f"Compiling the solver, as at every start, because {cache_folder().parents[1]} cannot be written."
    cause = ", because its copy on disk was damaged" if discard_damaged() else ""
    return f"Compiling the solver{cause}. This happens once, and takes about half a minute."


def start_compiling(entries: Iterable[Entry], *, gently: bool = False) -> list[Entry]:
    """Returns those that were not under way already. They end with this process at the latest."""
    started = [entry for entry in uncompiled(entries) if entry not in _children]
    quiet, root = subprocess.DEVNULL, Path(__file__).parents[1]
    with suppress(OSError):
        for entry in started if started and _can_cache() else ():
            command = [sys.executable, "-m", __name__, entry.module, str(entry.place), str(10 if gently else 0)]
            _children[entry] = subprocess.Popen(command, cwd=root, stdin=quiet, stdout=quiet, stderr=quiet)
    return started


def precompile(entries: Iterable[Entry], progress: Callable[[float], None]) -> None:
    """`progress` may raise to stop. If anything here fails, a kernel just compiles when it is first used."""
    wanted, start = uncompiled(entries), time.monotonic()
    own = start_compiling(wanted)
    children = [child for entry in wanted if (child := _children.get(entry))]
    try:
        while running := sum(child.poll() is None for child in children):
            progress(1 - running / len(children) * 0.5 ** ((time.monotonic() - start) / _USUAL_SECONDS))
            time.sleep(0.05)
    finally:
        _stop(own)
    _given_up.update(uncompiled(wanted))


def _can_cache() -> bool:
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return os.access(cache_folder(), os.W_OK)


def _stop(entries: Iterable[Entry]) -> None:
    for entry in entries:
        if child := _children.pop(entry, None):
            with suppress(OSError):
                child.kill()
            child.wait()


atexit.register(lambda: _stop(list(_children)))

if __name__ == "__main__":
    from solvers.jit import compile_entry

    if hasattr(os, "nice"):
        os.nice(int(sys.argv[3]))
    gc.disable()  # the compiler makes millions of objects, and this process is short-lived
    own = Entry(sys.argv[1], int(sys.argv[2]))
    compile_entry(*importlib.import_module(own.module).kernels()[own.place])
    own.marker.touch()
    os._exit(0)
