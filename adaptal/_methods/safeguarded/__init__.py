"""The safeguarded augmented Lagrangian methods, in the style of Algencan."""
