"""Figures, videos and the replay page."""
