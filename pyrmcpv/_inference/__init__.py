"""The numerical code: pure functions on arrays whose last axis runs over tables.

Three things do not know of each other. `measures` are functions of eight totals, a `sample` maps
what a study observed to those totals, and `procedures` turn any measure in any sample into a test
and limits.

With the tables last and contiguous, every NumPy call works on long rows, which is what makes a
batch fast. One table is a batch of one.
"""
