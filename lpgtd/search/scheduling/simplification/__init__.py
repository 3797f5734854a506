"""Hides steps that take next to no time or concern no vehicle, so that searches see the rest.

A simplified Task has the same numbers for its actions and facts. It guides search and proves
nothing: each proposal gets its hidden steps back before the action graph judges it.
"""
