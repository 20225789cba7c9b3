"""A fault in the program goes to a log file; the user gets one plain sentence."""

import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

from workbench.files import state_folder


def log_fault(error: BaseException) -> str:
    """Returns what to tell the user."""
    log = state_folder() / "faults.log"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as file:
            print(time.ctime(), "".join(traceback.format_exception(error)), sep="\n", file=file)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer rows, or close other programs."
    return f"Drive Workbench met a fault of its own. Your model is unharmed. The details are in {log}."


def report_faults_to(tell: Callable[[str], None]) -> None:
    def hook(_kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        tell(log_fault(error))

    sys.excepthook = hook
