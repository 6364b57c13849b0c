"""How many tracks each station has, for which direction, and which track each stop uses."""
