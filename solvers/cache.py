"""Where compiled solvers are kept between starts."""

import hashlib
import os
import sys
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
