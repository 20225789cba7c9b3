"""A property that is worked out once.

Before Python 3.12 the library's takes one lock for all objects of a class, so a run on one thread could hold up the
window on another.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:  # noqa: N801
        def __init__(self, find: Any) -> None:
            self._find, self.__doc__ = find, find.__doc__

        def __get__(self, holder: Any, owner: type | None = None) -> Any:
            if holder is None:
                return self
            return holder.__dict__.setdefault(self._find.__name__, self._find(holder))
