"""Turns a list of activities into a schedule of the Task's own actions."""
