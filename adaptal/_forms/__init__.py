"""The problem as methods see it: behind one gate, and reformulated by stacked wrappers."""
