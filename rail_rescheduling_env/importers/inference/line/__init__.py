"""Which stations make up the line, and in what order."""
