"""Shops, projects and fleets as plain data, and their writers in PDDL."""
