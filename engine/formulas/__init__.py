"""A small language of formulas over columns, for brushes and derived columns."""
