"""Which rows are analysed: filters, layouts, missing values, and rows that are not patients."""
