"""What the steering and LANCELOT families share: steps on L within the bounds, with slacks.

Equation numbers are those of Curtis, Gould, Jiang and Robinson.
"""
