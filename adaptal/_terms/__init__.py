"""Many copies of a few small formulas, summed into rows, with their sparse derivatives."""
