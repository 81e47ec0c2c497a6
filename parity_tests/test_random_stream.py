"""A loop of RMCPVDC calls after one set.seed."""

import pytest
from bridge import arguments, in_python
from cases import MALARIA, random_tables

from pyrmcpv import RMCPVDC, RandomStream

pytestmark = pytest.mark.r

NEVER_DISAGREE = [9, 0, 0, 1, 1, 0, 0, 9]  # refused before it is split
NEGATIVE = [-1, *MALARIA[1:]]


@pytest.mark.parametrize("seed", [123, 0, -7])
def test_a_loop_gives_the_splits_of_r(r, ledger, seed):
    calls = [(MALARIA, 0.5), (MALARIA, 1e-9), (MALARIA, 0.7), (NEVER_DISAGREE, 0.5)]
    calls += [(NEGATIVE, 0.5), ([900_000, 30, 40, 8, 5, 10, 24, 300_000], 0.3)]
    calls += [(table.ravel().tolist(), 0.5) for table in random_tables(4, 20, 1)]
    stream, refusals = RandomStream(seed), []
    r(f"set.seed({seed})")
    for counts, gamma in calls:
        own = in_python(RMCPVDC, *counts, seed=stream, gamma=gamma, verbose=False)
        reference = r(f"RMCPVDC({arguments(counts)}, seed = NULL, gamma = {gamma})")
        assert own.error[:1] == reference.error[:1], counts
        if own.error:
            refusals.append(own.error[1])
            continue
        assert own.numbers["counts"].tolist() == reference.numbers["counts"].tolist()
        ledger.check("RMCPVDC", "sparse", own, reference, counts)
    assert refusals[0].startswith(f"The dummy split (seed {seed} after 300 earlier draws")
    assert "never disagree" in refusals[1]
    assert "negative" in refusals[2]
    assert len(refusals) < 8


def test_r_ignores_an_earlier_seed_by_default(r):
    call = f"RMCPVDC({arguments(MALARIA)}, verbose = FALSE)"
    first, second = (r(f"set.seed({seed}); {call}").numbers["counts"] for seed in (5, 6))
    assert first.tolist() == second.tolist()
