"""The wizard that links a user's own model, and writes its model file."""
