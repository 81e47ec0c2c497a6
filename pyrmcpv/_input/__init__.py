"""From a file or a frame to counts.

`request` holds what the user asked for. A reader in `formats` returns the raw columns of a file,
and knows nothing of their roles. `values` decides what each value means, `rows` chooses the rows,
and `tabulate` counts them. `overview` describes a file before any column has been chosen.
"""
