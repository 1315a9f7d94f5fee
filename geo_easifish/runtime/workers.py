"""Where work runs: in this process, on local threads and processes, or on a dask cluster."""

from __future__ import annotations

import gc
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from geo_easifish.errors import bad_input

Result = TypeVar("Result")
_PROCESS = {
    "env": dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "initializer": partial(gc.set_threshold, 100_000),  # the default garbage collection is slow
}
#: loky keeps a reusable pool for each thread that asks for one, so this thread asks on behalf of all.
_POOL_KEEPER = ThreadPoolExecutor(1)


def finished(call: Callable[[], Result]) -> Future[Result]:
    """Make the call now, and give its result or its error as a future."""
    future: Future[Result] = Future()
    try:
        future.set_result(call())
    except Exception as error:
        future.set_exception(error)
    return future


class Runner:
    """The workers of one run. Any thread may give them work."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        import loky

        if workers is not None and workers < 1:
            raise bad_input(f"--workers is {workers}", "give 1 or more")
        self.workers = self.slots = workers or loky.cpu_count()
        self._threads = ThreadPoolExecutor(self.workers)
        self._processes: Any = None
        self._cluster = None
        if scheduler:
            from geo_easifish.runtime.cluster import Cluster

            self._cluster = Cluster(scheduler)
            self.slots = self._cluster.slots

    def submit(self, function: Callable[..., Any], *arguments: Any, process: bool = False) -> Future[Any]:
        """Start a call on a worker. Use `process` for work that holds the GIL or a library's global state."""
        task = partial(function, *arguments)
        if self._cluster:
            return self._cluster.submit(task)
        if self.workers > 1:
            return (self._pool() if process else self._threads).submit(task)
        return finished(task)

    @property
    def has_local_processes(self) -> bool:
        """Whether `process` work runs beside this process, on this machine."""
        return self.workers > 1 and not self._cluster

    def _pool(self) -> Any:
        import loky

        asked = _POOL_KEEPER.submit(loky.get_reusable_executor, self.workers, timeout=30, **_PROCESS)
        self._processes = asked.result()
        return self._processes

    def fingerprinted_as(self) -> object:
        """Results do not depend on where they are computed, so the workers are no part of a step's key."""
        return None

    def compute(self, *lazy: Any) -> tuple[Any, ...]:
        """Compute dask collections together."""
        import dask.threaded  # named as a function, since by name dask would import `distributed`

        if self._cluster:
            return self._cluster.compute(*lazy)
        return dask.compute(*lazy, scheduler=dask.threaded.get, num_workers=self.workers)

    def close(self, *, failed: bool = False) -> None:
        """Let the workers go. After a failure, what they are doing is not waited for."""
        self._threads.shutdown(wait=not failed, cancel_futures=True)
        if failed and self._processes:
            self._processes.shutdown(wait=False, kill_workers=True)
        if self._cluster:
            self._cluster.close()
