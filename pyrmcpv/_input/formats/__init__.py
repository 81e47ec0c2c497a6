"""A file for each format. A reader returns a `Table` of raw columns, and knows nothing of roles."""
