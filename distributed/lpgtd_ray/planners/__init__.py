"""Planners that a sweep runs as whole processes: other ones, other builds of ours, and teams.

command  how one is called, and the recipes for well-known ones
entries  a planner in a settings file
process  runs it under limits, and leaves nothing behind
"""
