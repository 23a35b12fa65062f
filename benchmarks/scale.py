"""Memory, start-up, threads and interrupts."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import timeit
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

from benchmarks import workloads
from benchmarks.workloads import Workload
from hhsis import Model, RandomMixing, Ring, ensemble, scf, simulate

MODEL = Model(3, 0.2, 1)
FIRST = "from hhsis import *; simulate(Model(3, 0.2, 1), Ring(501, 150), 100)"


def size() -> None:
    """Ten times each workload, and the largest promised populations."""
    cases = {f"10 × {name}": work for name, work in workloads.standard(10).items()}
    cases["ring of 10^7, L = 10^6"] = Workload(MODEL, Ring(10**7, 10**6), 2)
    cases["random mixing of 10^8"] = Workload(MODEL, RandomMixing(10**8), 0.2)
    for name, work in cases.items():
        speed = workloads.time_hhsis(work, 1).speed
        tracemalloc.start()
        run = simulate(work.model, work.contacts, min(work.t_max, 1), rng=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{name:24} {speed / 1e6:6.1f} M/s {peak / 1e6:8.2f} MB "
            f"({peak / run.population:.2g} bytes a person)"
        )


def _seconds(call: Callable[[], object], repeat: int = 5, number: int = 1) -> float:
    return median(timeit.repeat(call, repeat=repeat, number=number)) / number


def _interrupt_delay(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        call()
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread.name.startswith("ThreadPool"):
                thread.join()
    return time.perf_counter() - start - 1


def latency() -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", FIRST]
        process = partial(subprocess.run, command, env=environment, check=True)
        print(f"first result, compiling     {_seconds(process, 1):.2f} s")
        print(f"first result, later process {_seconds(process):.2f} s")
    tiny = partial(simulate, MODEL, Ring(10, 2), 5, rng=1)
    print(f"a tiny run                  {_seconds(tiny, number=500) * 1e3:.2f} ms")
    for n in 3, 2000, 20_000:
        solve = partial(scf.steady_state, Model(n, 0.2, 1, rule="frequency"))
        print(f"steady state, n = {n:<9} {_seconds(solve, number=50) * 1e3:.2f} ms")

    many = partial(ensemble, MODEL, Ring(501, 150), 64, 2000, rng=1, progress=False)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        gains = [
            _seconds(partial(many, executor=one), 1)
            / _seconds(partial(many, executor=two), 1)
            for _ in range(7)
        ]
    print(f"two threads against one     {median(gains):.2f} ×")

    endless: list[Callable[[], object]] = [
        partial(simulate, MODEL, Ring(10**7, 5), 1e9, dt=1e9),
        partial(simulate, MODEL, Ring(10**8, 5), 1e9, 0.01, dt=1e9),
        partial(simulate, MODEL, RandomMixing(10**8), 1e9, dt=1e9),
        partial(ensemble, MODEL, Ring(10**5, 5), 8, 1e9, dt=1e9, progress=False),
    ]
    simulate(MODEL, RandomMixing(10**8), 1e-9)  # compile
    print(f"slowest interrupt           {max(map(_interrupt_delay, endless)):.3f} s")
