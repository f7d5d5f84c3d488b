"""One small model of each kind, to be copied and changed."""
