"""The numerical core: pure functions on arrays whose last axis runs over tables.

Three things are kept apart. `measures` are functions of eight totals, `designs` map what a study
observed to those totals, and `kinds` of inference turn any measure in any design into a test and
limits. `engine` has the global tests, and `rules` says when a difference counts as shown.

``cells`` is always ``(8, M, B)``, for M covariate patterns and B tables, and ``pooled`` is its
sum over the patterns, ``(8, B)``. With the tables last and contiguous, every NumPy call works on
long rows, which is what makes a batch fast. One table is a batch of one.

Equation numbers are those of Roldán-Nofuentes and Regad (2025).
"""
