"""From a spec or a set name to problems, through the registered collections."""
