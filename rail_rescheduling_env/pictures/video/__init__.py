"""Videos and the frames of an environment, drawn with Pillow."""
