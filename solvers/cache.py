"""Where compiled solvers are kept between starts, and whether they are still whole."""

import hashlib
import os
import sys
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path:
    """A folder named after the solver sources, since numba misses a change to a callee in another file."""
    package = Path(__file__).parent
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {package}".encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("DRIVE_WORKBENCH_CACHE") or user_cache_path("drive-workbench", appauthor=False)
    return Path(root) / "solvers" / digest.hexdigest()[:16]


def files_of(kernel: str) -> list[Path]:
    """`kernel` is MODULE.FUNCTION, without the package."""
    return list(cache_folder().glob(f"*/{kernel}-*.nb[ic]"))


def seal(kernel: str) -> None:
    """numba would run damaged machine code, so each file gets a checksum beside it."""
    with suppress(OSError):
        for file in files_of(kernel):
            draft = file.with_name(f"{file.name}.{os.getpid()}")
            draft.write_bytes(_checksum(file))
            draft.replace(file.with_name(f"{file.name}.crc"))


@cache
def discard_damaged() -> bool:
    """Whether there was any damage. This looks once in a process, before anything is loaded."""
    seals = list(cache_folder().glob("*/*.crc"))
    if all(map(_holds, seals)):
        return False
    for file in [*cache_folder().glob("*.ready"), *cache_folder().glob("*/*")]:
        with suppress(OSError):
            file.unlink()
    return True


def _holds(checksum: Path) -> bool:
    try:
        return checksum.read_bytes() == _checksum(checksum.with_suffix(""))
    except OSError:
        return False


def _checksum(file: Path) -> bytes:
    return b"%08x" % zlib.crc32(file.read_bytes())
