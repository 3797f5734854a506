"""Changing a plan that is running.

actuals      what really happened
past         the steps that have begun, and the state that they leave
rest         the problem that remains, with its own time 0
progression  what is left of trajectory constraints
anchors      the price of change, in a Task
snapping     moves steps back to their old times
revision     all of that, for a run
"""
