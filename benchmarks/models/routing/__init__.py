"""Routing problems: their native form, and ways to write them in PDDL."""
