"""Solutions in an engineer's terms, and sweeps over scenarios."""
