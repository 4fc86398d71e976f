"""BAL, AAL and AAL-safe, after Curtis, Gould, Jiang and Robinson. Equation numbers are theirs."""
