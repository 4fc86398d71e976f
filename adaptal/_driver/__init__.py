"""Runs every method, and alone owns limits, log, callback, verdicts, restarts and turns."""
