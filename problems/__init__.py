"""Test problem collections, registered with adaptal through entry points."""
