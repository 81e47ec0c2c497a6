"""What the values of one column mean: numbers, dates, words, levels or results."""
