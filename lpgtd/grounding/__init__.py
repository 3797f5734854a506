"""A lifted model to a Task."""
