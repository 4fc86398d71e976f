"""The barrier augmented Lagrangian: bounds by a barrier, constraints by an AL."""
