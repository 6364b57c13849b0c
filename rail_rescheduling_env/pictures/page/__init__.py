"""The replay page: one HTML file, which the browser draws."""
