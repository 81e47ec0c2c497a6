"""A study whose figures can be worked out by hand, and a check that a report has them."""

import os
import subprocess
import sys

import pandas as pd

# (reference, CT, MRI): patients
COUNTS = {(1, 1, 1): 30, (1, 1, 0): 15, (1, 0, 1): 3, (1, 0, 0): 12}
COUNTS |= {(0, 1, 1): 6, (0, 1, 0): 9, (0, 0, 1): 5, (0, 0, 0): 70}
# CT is positive in 45 of the 60 diseased and in 15 of the 90 healthy; MRI in 33 and in 11.
FRACTIONS = ["45/60", "33/60", "75/90", "79/90", "33/44", "79/106"]
MCNEMAR = "8.0000"  # of the sensitivities: (15 - 3)^2 / (15 + 3)
SENTENCE = "150 patients, 60 with the disease, 90 without it"


def patients():
    rows = [results for results, count in COUNTS.items() for _ in range(count)]
    frame = pd.DataFrame(rows, columns=["Biopsy", "CT", "MRI"]).sample(frac=1, random_state=1)
    return frame.assign(Patient=range(1, len(frame) + 1)).reset_index(drop=True)


def assert_is_that_study(report):
    assert [figure for figure in [*FRACTIONS, MCNEMAR] if figure not in report] == []


def assert_can_be_repeated(user):
    """The command and the Python on the page print every number of the page's tables."""
    user.download("Save the analysis")
    command, python = user.code()
    environment = {**os.environ, "PATH": os.defpath, "PYTHONIOENCODING": "utf-8"}
    cells = user.report.locator("td").all_inner_texts()
    shown = {word for cell in cells for word in cell.replace("\N{MINUS SIGN}", "-").split()}
    numbers = {word for word in shown if any(letter.isdigit() for letter in word)}
    assert len(numbers) > 20
    for words in (["sh", "-c", command], [sys.executable, "-c", python]):
        done = subprocess.run(
            words, cwd=user.folder, env=environment, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
        assert numbers - set(done.stdout.replace("\N{MINUS SIGN}", "-").split()) == set()
