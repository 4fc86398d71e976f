"""The solvers, their presets and the one entry point that runs them."""
