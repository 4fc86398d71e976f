"""Studies that join copies of the network: periods of a day, and outages to be survived."""
