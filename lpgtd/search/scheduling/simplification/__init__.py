"""Hides the steps that take next to no time, so that the searches see the shop behind them.

A simplified Task has the same numbers for its actions and facts. It guides search and proves
nothing: each proposal gets its hidden steps back before the action graph judges it.
"""
