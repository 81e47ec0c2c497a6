"""Write notices.md from the package's table of codes: python docs/write_notices.py"""

from itertools import groupby
from pathlib import Path

from pyrmcpv._common.codes import codes

PAGE = Path(__file__).with_name("notices.md")
INTRODUCTION = """\
<!-- write_notices.py makes this page from pyrmcpv/_common/codes.csv. Do not edit it by hand. -->

# Notices, by code

Every note, warning and refusal has a code. The wording of a message may change, but its code stays.

| Kind | Meaning |
| --- | --- |
| note | It says what was done or assumed. |
| caution | It points to a possible mistake. The report shows it with the warnings. |
| warning | It is a reason to doubt the result. Python also issues it as a `ModelWarning`. |
| error | The analysis was refused. Python raises `InvalidInputError` or `NotEstimableError`. |

A study and a result list theirs in `notices`. An error or a `ModelWarning` has its code in `code`.
So a program can accept one kind of warning and still see the others:

```pycon
>>> import warnings
>>> from pyrmcpv import compare
>>> with warnings.catch_warnings(record=True) as caught:
...     warnings.simplefilter("always")
...     result = compare([40, 4, 3, 10, 5, 3, 2, 60], method="wls")
>>> [warning.message.code for warning in caught]
['few-discordant-pairs']
>>> [notice.text for notice in result.notices if notice.code != "few-discordant-pairs"]
[]

```
"""


def page() -> str:
    lines = [INTRODUCTION]
    for topic, rows in groupby(codes().values(), key=lambda row: row.topic):
        lines += [
            f"## {topic}",
            "",
            "| Code | Kind | What it means, and what to do |",
            "| --- | --- | --- |",
        ]
        lines += [f"| `{row.code}` | {row.severity} | {row.meaning} |" for row in rows]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
