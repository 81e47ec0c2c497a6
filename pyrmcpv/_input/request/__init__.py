"""What the user asked to read: the options, and the conditions and combinations in them."""
