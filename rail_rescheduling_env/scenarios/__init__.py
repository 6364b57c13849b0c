"""Generated lines, random delays and the frozen suites."""
