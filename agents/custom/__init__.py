"""A user's own agents: rules, trained models and solvers."""
