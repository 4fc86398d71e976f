"""Steps on a quadratic model over a box, and the rules that accept them."""
