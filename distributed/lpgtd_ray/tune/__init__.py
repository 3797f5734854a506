"""Tuning: races settings with Optuna, then tests the winner on problems that it has not seen."""
