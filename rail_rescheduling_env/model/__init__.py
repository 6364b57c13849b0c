"""Instances, schedules, and the checker that referees them."""
