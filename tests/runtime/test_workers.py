"""The local worker processes."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

from geo_easifish.runtime.workers import Runner


def test_threads_share_one_pool_of_as_many_processes_as_were_asked_for():
    runner = Runner(workers=2)
    together = threading.Barrier(4)

    def ask(_):
        together.wait()
        return runner.submit(os.getpid, process=True).result()

    with ThreadPoolExecutor(4) as threads:
        processes = set(threads.map(ask, range(4)))
    runner.close()
    assert len(processes) <= 2
    assert os.getpid() not in processes
