"""Fills the compile cache from child processes, which use every core and leave this process responsive."""

import gc
import importlib
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from solvers.cache import cache_folder

DRIVE = ("solvers.drive.engine", 3)  # a module with a function `kernels`, and how many it returns
ENGINES = (DRIVE,)
_USUAL_SECONDS = 12.0  # paces the progress between two finished kernels


def is_compiled(engine: tuple[str, int]) -> bool:
    return engine[0] in sys.modules or _marker(engine).exists()


def precompile(engine: tuple[str, int], progress: Callable[[float], None]) -> None:
    """`progress` may raise to stop. If anything here fails, the engine just compiles when it is first used."""
    if is_compiled(engine):
        return
    module, count = engine
    children: list[subprocess.Popen[bytes]] = []
    start = time.monotonic()
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        if not os.access(cache_folder(), os.W_OK):
            return
        for index in range(count):
            command = [sys.executable, "-m", __name__, module, str(index)]
            quiet = subprocess.DEVNULL
            children.append(
                subprocess.Popen(command, cwd=Path(__file__).parents[1], stdin=quiet, stdout=quiet, stderr=quiet)
            )
        while running := sum(child.poll() is None for child in children):
            progress(1 - running / count * 0.5 ** ((time.monotonic() - start) / _USUAL_SECONDS))
            time.sleep(0.05)
        if not any(child.returncode for child in children):
            _marker(engine).touch()
    except OSError:
        pass
    finally:
        for child in children:
            with suppress(OSError):
                child.kill()
            child.wait()


def _marker(engine: tuple[str, int]) -> Path:
    return cache_folder() / f"{engine[0]}.ready"


if __name__ == "__main__":
    from solvers.jit import compile_entry

    gc.disable()  # the compiler makes millions of objects, and this process is short-lived
    compile_entry(*importlib.import_module(sys.argv[1]).kernels()[int(sys.argv[2])])
    os._exit(0)
