"""The tables on which Python and R are compared."""

import numpy as np

NAMED = {
    "colorectal": "51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27",
    "cervical, by age": "9 18 1 6 4 12 14 509 8 13 0 0 2 8 6 248",
    "no false positives": "30 10 0 5 0 0 3 40 20 5 1 4 0 0 2 30",
    "no healthy in a pattern": "30 4 2 5 2 1 3 40 20 3 1 4 0 0 0 0",
    "no diseased in a pattern": "0 0 0 0 2 9 3 40 20 13 1 4 1 3 2 30",
    "a pattern of one": "51 13 1 9 3 5 1 34 0 1 0 0 0 0 0 0",
    "a perfect test": "40 12 0 0 0 0 9 50 25 6 0 0 0 0 4 30",
    "a result that nobody has": "41 0 20 8 5 0 14 90 19 0 20 3 2 0 10 91",
    "test 1 fixed by the pattern": "20 9 0 0 4 7 0 0 0 0 6 3 0 0 8 30",
    "no difference at all": "30 8 8 5 2 6 6 40 20 3 3 4 1 2 2 30",
    "global but neither individual": "40 16 7 6 5 12 8 44 30 8 4 5 3 8 4 40",
    "worse than chance": "3 6 12 30 25 9 14 4 2 3 8 21 19 5 6 2",
    "regression alone rejects": "44 9 8 0 69 13 8 600 39 19 6 2 58 11 20 594",
    "regression alone rejects for NPV": "40 8 16 1 50 17 8 609 48 11 14 5 70 14 7 582",
    "Kosinski does not confirm": "3 27 1 10 0 4 0 20 3 27 1 10 0 4 0 20",
    "both at chance": "0 0 2 4 1 5 30 50 0 0 2 5 1 5 30 50",
    "no double negatives": "20 9 12 0 4 17 9 0 10 12 6 0 5 20 11 0",
    "WLS is singular": "30 4 4 5 2 0 0 40 20 3 3 4 1 0 0 30",
    "p below the smallest float": "185 3445 3 1424 123 1219 2 5564 90 1700 1 700 60 600 4 2800",
}
NAMED = {name: list(map(int, counts.split())) for name, counts in NAMED.items()}

MALARIA = [41, 0, 40, 8, 5, 1, 24, 181]

NOT_ESTIMABLE = {
    "Nobody has the disease": [0, 0, 0, 0, 3, 1, 1, 34] * 2,
    "Nobody is healthy": [51, 13, 1, 9, 0, 0, 0, 0] * 2,
    "pattern 1 is empty": [0] * 8 + MALARIA,
    "pattern 2 is empty": MALARIA + [0] * 8,
    "Test 1 is never positive": [0, 0, 5, 9, 0, 0, 2, 30] * 2,
    "Test 1 is never negative": [5, 9, 0, 0, 2, 30, 0, 0] * 2,
    "Test 2 is never positive": [0, 5, 0, 9, 0, 2, 0, 30] * 2,
    "Test 2 is never negative": [5, 0, 9, 0, 2, 0, 30, 0] * 2,
    "never disagree": [30, 0, 0, 5, 2, 0, 0, 40, 20, 0, 0, 4, 1, 0, 0, 30],
    "two differences is singular": [0, 15, 6, 0, 0, 4, 12, 0] * 2,  # they never agree
    "both PPVs are 100%": [30, 6, 2, 5, 0, 0, 0, 40] * 2,
    "the NPVs are 100% and 0%": [30, 6, 0, 0, 4, 0, 9, 0] * 2,
}


def random_tables(seed, size, patterns):
    """Studies of 30 to 100,000 people. Every third has cells emptied on purpose."""
    rng = np.random.default_rng(seed)
    for i in range(size):
        n = round(np.exp(rng.uniform(np.log(30), np.log(100_000))))
        n = {0: 30, 1: 100_000}.get(i, n)
        # Half resemble real tests, mostly right and mostly agreeing; half are arbitrary.
        shape = [8, 2, 2, 1, 1, 2, 2, 12] if i % 2 else [2] * 8
        cells = rng.dirichlet(shape * patterns)
        if i % 3 == 2:
            cells[rng.choice(cells.size, rng.integers(1, 3 * patterns + 1), replace=False)] = 0
        yield rng.multinomial(n, cells / cells.sum()).reshape(patterns, 8)
