"""Factorizations of the saddle-point systems that all methods share."""
