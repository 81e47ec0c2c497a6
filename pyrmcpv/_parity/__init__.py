"""Running R and Python on the same tables, for the command parity.

`tables` gives the tables, and `rscript` runs R on them. `reference` compares every number with
those of our own R functions. `other` looks for Q in the output of any other implementation.
"""
