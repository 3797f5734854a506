"""The structure that was recognised in a model, in the user's own names."""
