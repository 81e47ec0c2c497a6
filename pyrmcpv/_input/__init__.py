"""From a file or a frame to counts.

A reader in `formats` knows a format and nothing of roles: it returns a `table.Table` of raw
columns. `values` alone decides what a value is, `coding` gives it a side or a level, `selection`
chooses the rows, and `tabulate` counts them.
"""
