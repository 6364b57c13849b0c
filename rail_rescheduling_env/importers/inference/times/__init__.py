"""A time for every event, such that no two trains of one direction clash."""
