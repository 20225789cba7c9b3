"""Decorators for compiled code.

Kernels run without numba's reference counting, which would cost more than the physics. So they cannot allocate:
every array they touch is made in Python. numba is slow to import, and is first needed when something is compiled.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from solvers.cache import cache_folder, discard_damaged, files_of, seal

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": True}
_lock = threading.Lock()
_unregistered: list[tuple[Callable[..., Any], bool]] = []


def kernel(function: Function) -> Function:
    """Compile a function into the kernels that call it. From Python it stays an ordinary function."""
    _unregistered.append((function, False))
    return function


def inlined(function: Function) -> Function:
    """A kernel on the hot path, where a call would cost as much as the work."""
    _unregistered.append((function, True))
    return function


def compile_entry(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a kernel that Python calls or passes on, or load it from the cache."""
    from numba.extending import register_jitable

    with _lock:
        while _unregistered:
            callee, inline = _unregistered.pop()
            register_jitable(forceinline=inline, **_OPTIONS)(callee)
        return _compiled(function, signature)


def remember_address(entry: Any) -> None:
    """For one that is passed to another kernel: numba's search for it at each call costs as much as 50 steps."""
    compiled = entry.overloads[entry.signatures[0]]
    compiled.library.get_pointer_to_function = cache(compiled.library.get_pointer_to_function)
    entry.get_compile_result = lambda _signature: compiled


@cache
def _compiled(function: Callable[..., Any], signature: Any) -> Any:
    import numba

    options = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": False}
    name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        discard_damaged()
        cache_folder().mkdir(parents=True, exist_ok=True)
        compiled = numba.njit(cache=True, **options)(function)
        _load_without_compiler(compiled)
        compiled.compile(signature)
        compiled.disable_compile()
    except numba.core.errors.NumbaError:
        raise
    except Exception:
        # An unwritable or damaged cache costs a compilation, never the run.
        for damaged in files_of(name):
            with suppress(OSError):
                damaged.unlink()
        return numba.njit(signature, **options)(function)
    finally:
        numba.config.CACHE_DIR = host_folder
    if compiled.stats.cache_misses:
        seal(name)
    return compiled


def _load_without_compiler(dispatcher: Any) -> None:
    """Before it reads its cache, numba imports all that it could compile. That takes longer than the window's start."""
    with suppress(AttributeError):
        dispatcher._cache.load_overload = dispatcher._cache._load_overload
