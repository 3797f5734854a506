"""State variables, found on the lifted problem: groups of atoms of which at most one is true."""

from lpgtd.structure.variables.groups import Group, Transition
from lpgtd.structure.variables.roles import StateVariable, find_variables, find_variables_either_way

__all__ = ["Group", "StateVariable", "Transition", "find_variables", "find_variables_either_way"]
