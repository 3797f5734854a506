"""Finds the atoms and fluents that actions take and give back, for the scheduler."""
