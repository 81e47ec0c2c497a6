"""The statistics of one study. Every choice of test, interval, verdict and warning is made here.

`pair` and `several` run the tests, and `findings` gathers the finished numbers as tidy rows, which
the outputs only arrange.
"""
