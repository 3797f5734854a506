"""PDDL text to a lifted model."""
