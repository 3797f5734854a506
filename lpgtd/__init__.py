"""LPG-td in Python: a temporal planner with time windows."""
