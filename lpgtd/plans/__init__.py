"""Plans, their file format and the validator."""
