"""Spreads independent runs over the cores, or over a Dask cluster."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from workbench.problems import Problem, fault, quoted
from workbench.results.failure import SolverError
from workbench.studies.study import part_of

Answer = TypeVar("Answer", covariant=True)
_WORTH_STARTING = 2.0  # seconds of work; about what the processes take to start
_WORTH_SHARING = 0.03
_LOADING_SECONDS = 1.5
_PARCEL_SECONDS = 0.15
_IDLE_SECONDS = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Job(Protocol[Answer]):
    """It is pickled for other processes."""

    def __call__(self, task: Any, progress: Callable[[float], None], /) -> Answer: ...


@dataclass(frozen=True)
class Crew:
    count: int = 0  # 0: as many as there are cores
    cluster: Any = None  # a Dask executor


_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)


class _Pool:
    """The program's one pool of processes. loky's reusable one belongs to a thread, and each run has its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._executor: Any = None
        self._count = 0
        self._warming: list[Future[Any]] = []

    @property
    def is_started(self) -> bool:
        return self._executor is not None

    @property
    def is_warm(self) -> bool:
        return all(future.done() for future in self._warming)

    def of(self, count: int, job: Job[Any], tasks: Sequence[Any]) -> Any:
        """New workers warm up on the first task."""
        import loky

        with self._lock:
            if self._executor and count != self._count:
                self._executor.shutdown(wait=False)
            if not self._executor or count != self._count:
                self._executor = loky.ProcessPoolExecutor(
                    count, timeout=_IDLE_SECONDS, env=_ONE_THREAD | dict(os.environ)
                )
                self._count, self._warming = count, [self._executor.submit(_work, job, tasks[:1]) for _ in range(count)]
            return self._executor

    def discard(self, executor: Any) -> None:
        with self._lock:
            if executor is self._executor:
                self._executor, self._warming = None, []
        executor.shutdown(wait=False, kill_workers=True)

    def close(self) -> None:
        """While loky's modules are still whole."""
        if self._executor:
            self.discard(self._executor)


_pool = _Pool()
atexit.register(_pool.close)


@contextmanager
def workers(count: int = 0, scheduler: str = "") -> Iterator[None]:
    """For the studies that are run inside."""
    client = _connect(scheduler) if scheduler else None
    crew = Crew(max(sum(client.nthreads().values()), 1), client.get_executor(pure=False)) if client else Crew(count)
    token = _crew.set(crew)
    try:
        yield
    finally:
        _crew.reset(token)
        if client:
            client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise fault(
            "--scheduler needs Dask.", 'Install the extra "cluster": pip install "drive-workbench[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=8, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise fault(
            f"No Dask scheduler answers at {quoted(address)}.", "Check its address, such as tcp://HOST:8786."
        ) from None
    if not client.nthreads():
        client.close()
        raise fault(
            f"The scheduler at {quoted(address)} has no workers.", "Start some, with Drive Workbench installed."
        )
    return client


def _work(job: Job[Answer], tasks: Sequence[Any]) -> list[Answer]:
    return [job(task, lambda _: None) for task in tasks]


def run_all(
    job: Job[Answer], tasks: Sequence[Any], progress: Callable[[float], None], to_come: int = 0
) -> Iterator[tuple[int, Answer]]:
    """Each task's place and answer, in any order. This thread works alone until others are worth having, and ready.

    `to_come` is about how many more tasks later calls will bring.
    """
    import loky

    crew, each = _crew.get() or Crew(), 0.0
    count, pool, done, spent = crew.count or loky.cpu_count(), crew.cluster, 0, 0.0
    while done < len(tasks) and not (pool and (crew.cluster or _pool.is_warm)):
        progress(done / len(tasks))
        started = time.monotonic()
        yield done, job(tasks[done], part_of(progress, done, len(tasks)))
        took, done = time.monotonic() - started, done + 1
        spent += took if done > 1 else 0.0  # the first run also loads the solver
        each = spent / (done - 1) if done > 1 else max(took - _LOADING_SECONDS, 0.0)
        work_left = each * (len(tasks) - done + to_come)
        if count > 1 and not pool and work_left > (_WORTH_SHARING if _pool.is_started else _WORTH_STARTING):
            pool = _pool.of(count, job, tasks)
    if done < len(tasks):
        yield from _share_out(pool, count, job, tasks, done, each, progress, is_own=not crew.cluster)


def _submitted(pool: Any, job: Job[Answer], tasks: Sequence[Any]) -> Future[list[Answer]]:
    """A pool whose worker has died refuses at once, and that is told as any other failure."""
    try:
        return pool.submit(_work, job, tasks)  # type: ignore[no-any-return]
    except RuntimeError as error:
        failed = Future[list[Answer]]()
        failed.set_exception(error)
        return failed


def _share_out(
    pool: Any,
    count: int,
    job: Job[Answer],
    tasks: Sequence[Any],
    first: int,
    each: float,
    progress: Callable[[float], None],
    is_own: bool,
) -> Iterator[tuple[int, Answer]]:
    """Only a few parcels are out at a time, so memory does not grow, and a stop leaves little to finish."""
    pending: dict[Future[list[Answer]], int] = {}
    sent = done = first
    try:
        while done < len(tasks):
            while sent < len(tasks) and len(pending) < 2 * count:
                size = max(1, min(int(_PARCEL_SECONDS / (each or 0.02)), (len(tasks) - sent) // (2 * count)))
                pending[_submitted(pool, job, tasks[sent : sent + size])] = sent
                sent += size
            progress(done / len(tasks))
            for future in wait(pending, 0.05, FIRST_COMPLETED).done:
                try:
                    answers = future.result()
                except Exception as error:
                    each = float("inf")
                    cause = f"A worker has failed: {type(error).__name__}."
                    raise SolverError(
                        [Problem((), cause, "It may be short of memory, or lack this version of the program.")]
                    ) from error
                done += len(answers)
                yield from enumerate(answers, pending.pop(future))
    finally:
        for future in () if is_own else pending:  # loky's thread fails on one that is cancelled as it ends
            future.cancel()
        if pending and is_own and each > 1:
            _pool.discard(pool)
