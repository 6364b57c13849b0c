"""The railway's rules, as the simulation knows them. Each has its one home here, under its number in docs/model.md.

A function in this folder says how early a move may happen, given the moves already made. It changes nothing.
"""
