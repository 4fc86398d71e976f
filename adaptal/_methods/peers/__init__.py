"""Other people's solvers, run and judged like our own methods."""
