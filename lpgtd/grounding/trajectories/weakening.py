"""The problem from which proofs and bounds may be drawn, where time is real.

A monitor keeps apart the happenings that it watches. That can lose a plan, or lengthen one by
epsilon, so what is proved of the compiled problem need not hold of the real one.
"""

from dataclasses import replace

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Condition, Constraint, Not, Problem, SetAtom


def weakened(problem: Problem) -> Problem:
    """With only such hard constraints as are compiled without loss. It has all the plans."""
    timed = {c.atom.predicate for _, c in problem.timed if isinstance(c, SetAtom)}
    changes = (e for operator in problem.operators for e in operator.effects if e.conditional)
    unsure = {e.change.atom.predicate for e in changes if isinstance(e.change, SetAtom)}
    unsure |= timed | {rule.predicate for rule in problem.rules}

    def is_literal(condition: Condition) -> bool:
        atom = condition.part if isinstance(condition, Not) else condition
        return isinstance(atom, Atom) and atom.predicate not in unsure

    def weak(constraint: Constraint) -> list[Constraint]:
        operator, formula = constraint.operator, constraint.formulas[0]
        if operator in ("sometime", "within"):
            return [constraint] * is_literal(formula)
        if operator == "always" and all(map(is_literal, lifted.conjuncts(formula))):
            return [constraint]
        lasting = operator in ("at end", "always", "hold-after")
        return [Constraint("at end", (), (formula,), constraint.variables)] * lasting

    constraints = tuple(each for constraint in problem.constraints for each in weak(constraint))
    return (
        problem if constraints == problem.constraints else replace(problem, constraints=constraints)
    )
