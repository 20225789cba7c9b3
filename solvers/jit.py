"""Decorators for compiled code.

Kernels run without numba's reference counting, which would cost more than the physics. So they cannot allocate:
every array they touch is made in Python.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from solvers.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_rewrites": True}


def kernel(function: Function) -> Function:
    """Compile a function into the kernels that call it. From Python it stays an ordinary function."""
    register_jitable(**_OPTIONS)(function)
    return function


def inlined(function: Function) -> Function:
    """A kernel on the hot path, where passing the tables would cost as much as the work."""
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


def compile_entry(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a kernel that Python calls or passes on, or load it from the cache."""
    options = _OPTIONS | {"nogil": True, "no_cfunc_wrapper": False}
    host_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        return numba.njit(signature, cache=True, **options)(function)
    except numba.core.errors.NumbaError:
        raise
    except Exception:
        # An unwritable or damaged cache costs a compilation, never the run.
        for damaged in cache_folder().glob(f"*/*.{function.__name__}-*"):
            with suppress(OSError):
                damaged.unlink()
        return numba.njit(signature, **options)(function)
    finally:
        numba.config.CACHE_DIR = host_folder
