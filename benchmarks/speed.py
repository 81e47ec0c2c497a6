"""Speed and memory, each as a ratio measured in one run on one core.

    python benchmarks/speed.py

It needs Rscript with nnet, and openpyxl to write and read a workbook. The two sides of a ratio are
timed in turn, and the best time of each is used, so that a busy moment does not favour either.
"""

import contextlib
import io
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from pyrmcpv import RMCPV, Study, compare, compare_many, datasets, read_study
from pyrmcpv._cli import main
from pyrmcpv._inference import score
from pyrmcpv._inference.measures import DIFFERENCES
from pyrmcpv._inference.sample import Sample
from pyrmcpv.simulation import Scenario, simulate

REFERENCE = Path(__file__).parents[1] / "r_reference" / "rmcpv.R"
STUDY = datasets.colorectal()
COUNTS = STUDY.counts.ravel().tolist()
CELLS = STUDY.counts.ravel() / STUDY.n
ROUNDS = 9
rng = np.random.default_rng(1)


def best(*tasks: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    times = np.empty((rounds, len(tasks)))
    for place in np.ndindex(times.shape):
        start = time.perf_counter()
        tasks[place[1]]()
        times[place] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def peak(task: Callable[[], object]) -> float:
    tracemalloc.start()
    task()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def run(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def rscript(code: str) -> str:
    return run("Rscript", "-e", f"source('{REFERENCE.as_posix()}'); {code}")


def r_seconds(call: str, table_code: str, repeats: int = 40) -> float:
    """R's best time for one `call` on a table `x`, without its start-up."""
    loop = f"system.time(for (x in tables) {call})[['elapsed']]"
    setup = f"tables <- replicate({repeats}, {table_code}, simplify = FALSE)"
    return float(rscript(f"set.seed(1); {setup}; cat(min(replicate(3, {loop})))")) / repeats


def in_turn(in_r: Callable[[], float], *tasks: Callable[[], object]) -> list[float]:
    """As `best`, with a first task that R times itself."""
    return np.min([[in_r(), *best(*tasks, rounds=3)] for _ in range(5)], axis=0).tolist()


def report(name: str, ratio: float, target: str, detail: str) -> None:
    met = True
    if target:
        bound = float(target[2:])
        met = ratio >= bound if target.startswith(">") else ratio <= bound
    print(f"| {name} | {ratio:,.2f} | {target}{'' if met else ' MISSED'} | {detail} |", flush=True)


def ms(*seconds: float) -> str:
    return " and ".join(f"{float(f'{1000 * value:.3g}'):g} ms" for value in seconds)


def score_summary(study: Study) -> str:
    return compare(study, method="score").summary()


def against_r() -> None:
    listed = ", ".join(map(str, COUNTS))
    studies = {
        "CASS": datasets.cass(),
        "colorectal, with its two patterns": STUDY,
        "two PPVs of 100%": Study([45, 8, 1, 6, 0, 0, 0, 240]),
    }
    r, own, *summaries = in_turn(
        partial(r_seconds, f"RMCPV({listed}, verbose = FALSE)", "0"),
        lambda: [RMCPV(*COUNTS, verbose=False) for _ in range(50)],
        *(partial(score_summary, study) for study in studies.values()),
    )
    report("One `RMCPV` call: R / Python", r / (own / 50), ">= 7", ms(r, own / 50))
    for name, seconds in zip(studies, summaries, strict=True):
        report(f"Score summary, {name} / R's `RMCPV`", seconds / r, "<= 5", ms(seconds, r))

    command = str(Path(sys.executable).with_name("pyrmcpv"))
    own, r = best(
        partial(run, command, "rmcpv", *map(str, COUNTS)), lambda: rscript(f"RMCPV({listed})")
    )
    report("Whole process: `Rscript` / `pyrmcpv rmcpv`", r / own, ">= 1", ms(r, own))

    # R does only what compare_many does: no validation, WLS check or report.
    draw = f"matrix(rmultinom(1, 500, c({listed})), 2, byrow = TRUE)"
    dense = rng.multinomial(500, CELLS, 10_000).reshape(-1, 2, 8)
    sparse = rng.multinomial(40, CELLS, 10_000).reshape(-1, 2, 8)
    mixed = dense.copy()
    mixed[::100] = [[30, 10, 0, 5, 0, 0, 3, 40], [20, 5, 1, 4, 0, 0, 2, 30]]
    r, own, few, many = in_turn(
        partial(r_seconds, "wald_tests(regression_estimates(x))", draw),
        *(partial(compare_many, tables) for tables in (dense, mixed, sparse)),
    )
    detail = f"{ms(r)} and {100 * own:.3g} µs a table"
    report("10,000 tables, n = 500: R / `compare_many`", r / (own / 1e4), ">= 2000", detail)
    report("The same with 1% separated / without", few / own, "<= 1.25", ms(few, own))
    report("Sparse tables, n = 40 / n = 500", many / own, "", ms(many, own))


def whole_command() -> None:
    command = [
        str(Path(sys.executable).with_name("pyrmcpv")),
        "compare",
        str(datasets.example_file()),
    ]
    command += ["--disease", "biopsy", "--test1", "fit", "--test2", "fobt", "--method", "score"]
    imports, *own = best(
        partial(run, sys.executable, "-c", "import pandas, scipy.special"),
        partial(run, *command),
        partial(run, *command, "--covariate", "diabetes"),
    )
    for name, seconds in zip(("`pyrmcpv compare`", "with a covariate"), own, strict=True):
        title = f"Whole process: {name} / `import pandas, scipy.special`"
        report(title, seconds / imports, "<= 1.5", ms(seconds, imports))


def score_batches() -> None:
    pooled = STUDY.counts.sum(axis=0) / STUDY.n
    for n in (50, 500):
        tables = rng.multinomial(n, pooled, 8192)
        design = Sample(np.ascontiguousarray(tables.T, dtype=float))
        draws, *own = best(
            partial(rng.multinomial, n, pooled, len(tables)),
            partial(compare_many, tables, method="score"),
            partial(score.statistics, design, DIFFERENCES, np.array(0)),
        )
        for name, seconds in zip(("global tests", "tests of PPV and of NPV"), own, strict=True):
            report(f"Score {name}, n = {n} / drawing", seconds / draws, "<= 50", ms(seconds, draws))


def simulation() -> None:
    scenario = Scenario.from_study(STUDY)
    for n in (50, 200, 500):
        own, draws = best(
            partial(simulate, scenario, n, samples=100_000, progress=False),
            partial(rng.multinomial, n, CELLS, 100_000),
        )
        report(
            f"100,000 samples, n = {n}: `simulate` / drawing", own / draws, "<= 3.5", ms(own, draws)
        )
    code = (
        "import resource; from pyrmcpv import datasets; from pyrmcpv.simulation import *;"
        "simulate(Scenario.from_study(datasets.colorectal()), 200, samples={});"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    if sys.platform == "linux":
        # Through a shell, because a child inherits its parent's peak.
        shell = ("sh", "-c", '"$0" -c "$1"; :', sys.executable)
        large, small = (int(run(*shell, code.format(k))) / 1024 for k in (10**7, 10**5))
        detail = f"{large:.0f} MB and {small:.0f} MB"
        report("Peak memory: ten million samples / 100,000", large / small, "<= 1.25", detail)


def growth(name: str, large: Callable[[], object], small: Callable[[], object]) -> None:
    """`large` has ten times the work of `small`."""
    times = best(large, small, rounds=5)
    report(f"Time: {name}", times[0] / times[1], "<= 15", ms(*times))
    sizes = peak(large), peak(small)
    detail = " and ".join(f"{size / 1e6:.3g} MB" for size in sizes)
    report(f"Memory: {name}", sizes[0] / sizes[1], "<= 15", detail)


def patterns() -> None:
    pooled = STUDY.counts.sum(axis=0) / STUDY.n
    tasks = [partial(compare, rng.multinomial(200, pooled, m)) for m in (10_000, 1000, 100)]
    growth("1,000 patterns / 100", *tasks[1:])
    growth("10,000 patterns / 1,000", *tasks[:2])
    pairs = [[10**6, k // 4 + 300, k // 4, 10**6] * 2 for k in (10**6, 10**4)]
    large, small = best(*(partial(compare, counts, method="exact") for counts in pairs))
    report("Exact test: a million discordant pairs / 10,000", large / small, "", ms(large, small))


def designs() -> None:
    def analyse(frame: pd.DataFrame, tests: int, **options: object) -> str:
        names = [f"t{k}" for k in range(tests)]
        return score_summary(Study.from_data(frame, disease="d", tests=names, **options))

    ill = rng.random(300_000) < 0.3
    frame = pd.DataFrame({f"t{k}": ill ^ (rng.random(len(ill)) < 0.2) for k in range(10)})
    frame = frame.assign(d=ill, patient=np.arange(len(ill)) // 3, site=np.arange(len(ill)) // 100)
    for name, size, options in [
        ("ten tests, 100,000 rows / 10,000", 100_000, {"tests": 10}),
        ("100,000 clusters / 10,000", 300_000, {"tests": 2, "cluster": "patient"}),
        ("score, 3,000 patterns / 300", 300_000, {"tests": 2, "covariates": ["site"]}),
    ]:
        growth(name, *(partial(analyse, frame[:n], **options) for n in (size, size // 10)))


def reading(folder: Path) -> None:
    size, roles = 10**6, {"disease": "biopsy", "test1": "fit", "test2": "fobt"}
    files = {
        "coded 1/0": ([0, 1], rng.integers(20, 90, size)),
        "coded in words": (["negative", "positive"], rng.integers(20, 90, size)),
        "with a value to one decimal": ([0, 1], rng.normal(200, 40, size).round(1)),
        "with a million distinct values": ([0, 1], rng.uniform(20, 90, size)),
    }
    read = partial(read_study, **roles, cuts={"age": [50]})
    for name, (codes, age) in files.items():
        results = {column: rng.choice(codes, size) for column in roles.values()}
        frame = pd.DataFrame({"id": np.arange(size), "age": age, **results})
        path = folder / "large.csv"
        frame.to_csv(path, index=False)
        own, other = best(partial(read, path), partial(pd.read_csv, path))
        report(f"A million rows {name}: `read_study` / pandas", own / other, "<= 5", ms(own, other))
    frame[: size // 10].to_csv(folder / "small.csv", index=False)
    growth("a million rows / 100,000", partial(read, path), partial(read, folder / "small.csv"))

    frame[:50_000].to_excel(path := folder / "trial.xlsx", index=False)
    own, other = best(
        partial(read, path),
        lambda: list(openpyxl.load_workbook(path, read_only=True, data_only=True).active.values),
        rounds=3,
    )
    report(
        "A workbook of 50,000 rows: openpyxl / `read_study`", other / own, ">= 3", ms(other, own)
    )


def factors(folder: Path) -> None:
    """An analysis counts rows that are in memory, and reports on them without subgroups."""
    names, roles = [f"factor{k}" for k in range(10)], {"disease": "d", "tests": ["a", "b"]}
    for size in (1000, 100_000):
        ill = rng.random(size) < 0.3
        frame = pd.DataFrame({name: rng.integers(0, 3, size) for name in names})
        frame = frame.assign(d=ill, **{test: ill ^ (rng.random(size) < 0.2) for test in "ab"})
        frame.astype(int).to_csv(path := folder / "factors.csv", index=False)
        read = partial(read_study, path, **roles)
        own, once, analysis = best(
            lambda read=read: score_summary(read(subgroups=names)),
            read,
            lambda frame=frame: score_summary(Study.from_data(frame, **roles)),
        )
        allowed, name = once + 10 * analysis, f"Ten factors, {size:,} rows"
        report(f"{name} / ten analyses and one reading", own / allowed, "<= 1", ms(own, allowed))


def wide_files(folder: Path) -> None:
    """Listing every column, as the command and the page do, and stacking every sheet."""

    def table(columns: int) -> pd.DataFrame:
        return pd.DataFrame(rng.integers(0, 2, (50, columns))).add_prefix("x")

    def listed(path: Path) -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            main(["columns", str(path)])

    for size in (200, 2000):
        table(size).to_csv(folder / f"{size}.csv", index=False)
        with pd.ExcelWriter(folder / f"{size}.xlsx") as book:
            for sheet in range(size // 10):
                table(5).to_excel(book, sheet_name=f"site {sheet}", index=False)
    stacked = partial(read_study, disease="x0", tests=["x1", "x2"], all_sheets=True)
    for name, task, ending in [
        ("listing 2,000 columns / 200", listed, "csv"),
        ("listing 200 sheets / 20", listed, "xlsx"),
        ("stacking 200 sheets / 20", stacked, "xlsx"),
    ]:
        growth(name, *(partial(task, folder / f"{size}.{ending}") for size in (2000, 200)))


if __name__ == "__main__":
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":  # it is read when NumPy is imported
        single = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        sys.exit(subprocess.run([sys.executable, __file__], env=single).returncode)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore")
    versions = (
        f"Python {platform.python_version()}, NumPy {np.__version__}, pandas {pd.__version__}"
    )
    print(f"{versions}, R {rscript('cat(format(getRversion()))')}, {platform.machine()}\n")
    print("| Ratio | Measured | Target | From |\n| --- | --: | --- | --- |")
    against_r()
    whole_command()
    score_batches()
    simulation()
    patterns()
    designs()
    with tempfile.TemporaryDirectory() as temporary:
        reading(Path(temporary))
        factors(Path(temporary))
        wide_files(Path(temporary))
