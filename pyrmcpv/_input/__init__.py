"""From a file or a frame to counts.

A reader (`text`, `workbook`, `packages`, `r_files`, `frames`) knows a format and nothing of roles:
it returns a `table.Table` of raw columns. `values` alone decides what a value is, `coding` gives it
a side or a level, `rows` selects the rows, and `tabulate` counts them.
"""
