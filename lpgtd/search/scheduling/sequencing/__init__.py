"""Fast moves on the order of a plan's actions and on the choice among equivalent ones."""
