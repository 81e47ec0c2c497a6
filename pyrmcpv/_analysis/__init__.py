"""The statistics of one study. Every choice of test, interval, verdict and warning is made here.

`analysis` goes from a study to its verdicts. `gather` adds the intervals and the further tables,
as the types of `findings`, which a report only arranges.
"""
