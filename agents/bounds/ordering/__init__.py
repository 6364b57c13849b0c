"""An exact search over the orders of trains of one direction, pruned by the prices of a relaxation."""
