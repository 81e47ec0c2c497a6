"""The speed of the page, for a study of 10,000 rows, in Chromium.

    python benchmarks/page.py

It needs what the browser tests need. Each time is the best of five. Both reports have the figure.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

from pyrmcpv import compare, read_study
from pyrmcpv._report.document import to_html

sys.path.append(str(Path(__file__).parents[1] / "browser_tests"))
from driver import Server, User

ROWS, ROUNDS = 10_000, 5


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def measure(user: User) -> None:
    rng = np.random.default_rng(1)
    ill = rng.random(ROWS) < 0.3
    tests = [f"test {letter}" for letter in "ABCDEFG"]
    frame = pd.DataFrame({name: ill ^ (rng.random(ROWS) < 0.2) for name in tests})
    user.upload(frame.assign(biopsy=ill).astype(int))
    user.columns("biopsy", *tests[:2])
    user.make_report()

    def wait_for(place: str, text: str) -> None:
        user.page.wait_for_function(
            f"document.querySelector('{place}')?.innerText.includes('{text}')"
        )

    def change(test: str) -> None:
        user.choose("Test 2", test)
        wait_for("#check", test)

    def on_the_page() -> None:
        user.press("Make the report")
        wait_for("#report article", "Conclusion")

    def in_python() -> None:
        study = read_study(user.folder / "study.csv", disease="biopsy", tests=tests[:2])
        to_html(compare(study, method="score").summary().blocks, figure=True)

    times = [
        [seconds(lambda test=test: change(test)), seconds(on_the_page), seconds(in_python)]
        for test in tests[2 : 2 + ROUNDS]
    ]
    counts, page, python = np.min(times, axis=0)
    saved = user.download("Save the analysis")

    def reopened() -> float:
        """From choosing the data to the report, on a new page that has the saved analysis."""
        user.page.reload()
        wait_for("#data", "Type counts")
        user.open_analysis(saved)
        wait_for("#data", "Now choose the data file")
        start = time.perf_counter()
        user.page.set_input_files("#file", user.folder / "study.csv")
        wait_for("#report article", "Conclusion")
        return time.perf_counter() - start

    reopening = min(reopened() for _ in range(ROUNDS))
    print("| Ratio | Measured | Target | From |\n| --- | --: | --- | --- |")
    for name, own, other, target in [
        ("New counts after a change / half a second", counts, 0.5, 1),
        ("The report on the page / the same report from Python", page, python, 2),
        ("Reopening a saved analysis / making its report on the page", reopening, page, 2),
    ]:
        missed = " MISSED" if own / other > target else ""
        detail = f"{1000 * own:.0f} ms and {1000 * other:.0f} ms"
        print(f"| {name} | {own / other:.2f} | <= {target}{missed} | {detail} |")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(User(browser, server, Path(folder)))
