"""The problem as users state it, with the derivatives that they leave out."""
