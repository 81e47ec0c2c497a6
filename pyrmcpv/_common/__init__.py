"""What every part uses: notices, errors, checks of arguments, and numbers as text."""
