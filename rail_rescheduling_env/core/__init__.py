"""The compiled simulation. It knows nothing of Gymnasium."""
