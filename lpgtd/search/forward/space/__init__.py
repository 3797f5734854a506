"""The space that forward search walks: its tree, states, schedules, open lists and duplicates."""
