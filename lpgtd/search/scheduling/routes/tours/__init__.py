"""Ruin and recreate on single stops and pairs, rated by a model of times and loads alone."""
