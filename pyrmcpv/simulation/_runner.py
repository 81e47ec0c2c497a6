"""Drawing samples in chunks, on any number of workers, with the same result."""

from __future__ import annotations

import math
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._common import checks
from .._inference.cells import DISEASED, Array, block_size, reuse_memory, to_cells

Workers: TypeAlias = int | Callable[..., Iterable[Any]]

DESIGNS = ("multinomial", "paper")
MAX_SAMPLES = 10**9
# A chunk has its own random stream, so this number is part of what a seed means.
_PATTERNS_PER_CHUNK = 65536
_MOST_PROCESSES_ON_WINDOWS = 61  # a limit of the system; the results do not depend on the number


class Job(NamedTuple):
    """Samples to draw, and a picklable function from a block of them to an array of sums."""

    cells: Array
    n: int
    samples: int
    planted: int  # individuals put in every cell before the rest are drawn
    tally: Callable[[Array], Array]
    cases: int | None = None  # how many of the n are diseased, if that is fixed


def make_job(
    cells: Array, n: int, samples: int, design: str, tally: Callable[[Array], Array]
) -> Job:
    planted = int(checks.choice(design, "design", DESIGNS) == "paper")
    n = checks.whole(n, "n", max(1, planted * cells.size))
    return Job(cells, n, checks.whole(samples, "samples", 1, MAX_SAMPLES), planted, tally)


def monte_carlo_error(rate: float, samples: int) -> float:
    return math.sqrt(rate * (1 - rate) / samples)


def _run_chunk(chunk: tuple[Job, int, int, int]) -> tuple[int, int, int, Array]:
    job, seed, index, start = chunk
    rng = np.random.default_rng(np.random.SeedSequence(seed % 2**32, spawn_key=(index, start)))
    groups = [(job.n - job.planted * job.cells.size, job.cells)]
    if job.cases:
        sides = (job.cases, job.cells * DISEASED), (job.n - job.cases, job.cells * ~DISEASED)
        groups = [(size, cells / cells.sum()) for size, cells in sides]
    total: Any = 0
    step = block_size(len(job.cells))
    reuse_memory()
    for done in range(0, job.samples, step):
        size = min(step, job.samples - done)
        tables = sum(
            (rng.multinomial(n, p.ravel(), size) for n, p in groups), np.array(job.planted)
        )
        total = total + job.tally(to_cells(tables.reshape(-1, *job.cells.shape)))
    return index, start, job.samples, total


def run(jobs: Sequence[Job], seed: int, workers: Workers, progress: bool | None) -> list[Array]:
    """The sum of each job's tallies."""
    chunks = []
    for index, job in enumerate(jobs):
        step = max(1, _PATTERNS_PER_CHUNK // len(job.cells))
        for start in range(0, job.samples, step):
            chunks.append(
                (job._replace(samples=min(step, job.samples - start)), seed, index, start)
            )
    results = []
    with ExitStack() as stack:
        mapper, bar = stack.enter_context(_mapper(workers, len(chunks))), None
        if progress or (progress is None and sys.stderr and sys.stderr.isatty()):
            from tqdm import tqdm

            total = sum(job.samples for job in jobs)
            style = {"unit": " samples", "unit_scale": True, "leave": False}
            bar = stack.enter_context(tqdm(total=total, delay=0 if progress else 1, **style))
        for result in mapper(_run_chunk, chunks):
            results.append(result)
            if bar is not None:
                bar.update(result[2])
    if len(results) != len(chunks):
        checks.refuse("workers", f"must return a result for all {len(chunks)} chunks", len(results))
    totals: list[Any] = [0] * len(jobs)
    # Summed in a fixed order, so that not even the rounding depends on the workers.
    for index, _, _, tally in sorted(results, key=lambda result: result[:2]):
        totals[index] = totals[index] + tally
    return totals


@contextmanager
def _mapper(workers: Workers, chunks: int) -> Iterator[Callable[..., Iterable[Any]]]:
    if callable(workers):
        yield workers
        return
    if checks.whole(workers, "workers", -1, 4096) == 0:
        checks.refuse(
            "workers",
            "must be a positive number, -1 for all cores, or a function like map",
            workers,
        )
    processes = min(chunks, (os.cpu_count() or 1) if workers == -1 else int(workers))
    if sys.platform == "win32":
        processes = min(processes, _MOST_PROCESSES_ON_WINDOWS)
    if processes == 1:
        yield map
        return
    from concurrent.futures import ProcessPoolExecutor

    # Ctrl-C reaches every process. Only the parent acts on it, and cancels what has not begun.
    pool = ProcessPoolExecutor(processes, initializer=_ignore_interrupts)
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
