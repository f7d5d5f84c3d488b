"""What several kinds of plot add to the base in `plot`: gestures, labels, keys and overlays."""
