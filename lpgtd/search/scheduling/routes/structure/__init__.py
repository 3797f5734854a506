"""Finds the vehicles, their maps and the jobs in a Task."""
