"""Problems, their reformulations, the judge and the result."""
