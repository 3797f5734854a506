"""PDDL text to a lifted model."""

from lpgtd.pddl.parser import load, parse

__all__ = ["load", "parse"]
