"""The method families, the peers and their presets. The driver runs them."""
