"""Rules that say which designs are acceptable, and how people write them."""
