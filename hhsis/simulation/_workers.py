"""Sharing replicates among workers, with a progress bar and a clean stop."""

import os
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import ExitStack
from threading import Event
from typing import Any

import numpy as np
from numpy.random import SeedSequence

from hhsis import _checks
from hhsis._checks import Floats, Integers
from hhsis._environment import building_book
from hhsis.simulation._plan import Plan

_BATCHES = 128  # enough to balance a small cluster, few enough to cost little
_QUIET_SECONDS = 1.0  # shorter work shows no bar

Results = tuple[Integers, Floats, Integers]  # infected, extinction times, events


def replicate(
    plans: list[Plan],
    runs: int,
    entropy: list[int],
    executor: Executor | None,
    progress: bool,
) -> Results:
    """Run every plan `runs` times. The arrays' first axes are plan and replicate.

    Replicate j of plan p always uses the stream spawned with key (p, j), so neither
    the batches nor the order in which they finish can affect the result.
    """
    if not (executor is None or callable(getattr(executor, "submit", None))):
        raise TypeError(
            f"executor must be None or a concurrent.futures executor, not {executor!r}"
        )
    if hasattr(executor, "get_executor"):
        raise TypeError("executor must be client.get_executor(), not the Dask client")
    _checks.instance("progress", progress, bool)
    results = _empty((len(plans), runs), plans[0].points)
    length = -(-runs * len(plans) // _BATCHES)
    # Only threads can share a flag. Elsewhere a batch that has begun runs to its end.
    stop = Event() if isinstance(executor, ThreadPoolExecutor | None) else None

    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(_cores())
            stack.callback(executor.shutdown, wait=False)
        bar = stack.enter_context(_bar(runs * len(plans), progress))
        pending = {}
        try:
            for p, plan in enumerate(plans):
                for begin in range(0, runs, length):
                    batch = range(begin, min(begin + length, runs))
                    future = executor.submit(_batch, plan, entropy, p, batch, stop)
                    pending[future] = p, batch
            while pending:
                # The timeout lets an interrupt through on every platform.
                done, _ = wait(pending, timeout=0.1, return_when="FIRST_EXCEPTION")
                for future in done:
                    p, batch = pending.pop(future)
                    for whole, part in zip(results, future.result()):
                        whole[p, batch.start : batch.stop] = part
                    bar.update(len(batch))
                bar.update(0)
        finally:
            for future in pending:
                future.cancel()
            if stop:
                stop.set()
    return results


def _batch(
    plan: Plan, entropy: list[int], p: int, batch: range, stop: Event | None
) -> Results:
    from hhsis.simulation._engine import Engine  # loads numba

    engine = Engine(plan, stop)
    infected, extinction_times, events = _empty((len(batch),), plan.points)
    for row, j in enumerate(batch):
        run = engine.run(SeedSequence(entropy, spawn_key=(p, j)))
        infected[row], events[row] = run.infected, run.events
        if run.extinction_time is not None:
            extinction_times[row] = run.extinction_time
    return infected, extinction_times, events


def _empty(shape: tuple[int, ...], points: int) -> Results:
    infected = np.empty((*shape, points), np.int64)
    return infected, np.full(shape, np.nan), np.empty(shape, np.int64)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _bar(total: int, progress: bool) -> Any:
    from tqdm.auto import tqdm

    hidden = not progress or building_book() or os.environ.get("TQDM_DISABLE")
    return tqdm(
        total=total,
        unit="run",
        delay=_QUIET_SECONDS,
        miniters=0,
        disable=True if hidden else None,  # None: only in a terminal or notebook
    )
