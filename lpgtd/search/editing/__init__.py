"""Annealing over sequences of actions, each rated by all the preferences that it violates."""
