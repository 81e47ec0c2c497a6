"""The planning of studies: their power, their size, and the analysis that they assume."""
