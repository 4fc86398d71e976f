"""The front end for problems that are stated as SciPy states them."""
