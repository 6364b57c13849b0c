"""The Gymnasium classes: thin adapters over the compiled core."""
