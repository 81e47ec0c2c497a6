"""What a study holds: its counted rows, its covariates, and how its table was read."""
