"""Walkplan: local search over TDA-graphs (paper, section 3)."""
