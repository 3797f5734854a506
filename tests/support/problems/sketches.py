"""Small problems in a shorthand, for tests that need many shapes of action.

An action is `name: item, item`. An item is a condition `p ?x`, an atom that it takes `-p ?x`, gives
`+p ?x` or borrows `=p ?x`, or PDDL in brackets: a condition, or an effect if a `!` goes before it.
A variable's or an object's type is its name without digits. Each type has three objects at least.
"""

import re

from lpgtd.pddl import parse


def sketch(actions, init, goal="", rest="", functions="", durative=True):
    """`rest` has the problem's constraints and metric."""
    text = "\n".join(_action(each, durative) for each in actions)
    named = set(re.findall(r"(?<![?\w-])([a-z]+\d+)\b", f"{init} {goal}"))
    types = sorted({*re.findall(r"\?(?!duration)([a-z]+)", text), *map(_type, named)})
    objects = " ".join(
        " ".join(sorted({f"{kind}{k}" for k in (1, 2, 3)} | {n for n in named if _type(n) == kind}))
        + f" - {kind}"
        for kind in types
    )
    numeric = set(re.findall(r"\(([\w-]+)", functions))
    atoms = re.findall(r"\(([a-z][\w-]*)((?: \??[a-z][\w-]*)*)\)", f"{text} {init} {goal}")
    arity = {name: len(terms.split()) for name, terms in atoms if name not in numeric | {"and"}}
    predicates = " ".join(f"({p}{''.join(f' ?{k}' for k in 'xyz'[:n])})" for p, n in arity.items())
    domain = f"""(define (domain sketch) (:types {" ".join(types)}) (:predicates {predicates})
        {functions and f"(:functions {functions})"}\n{text})"""
    problem = f"(define (problem p) (:domain sketch) (:objects {objects})\n (:init {init})\n"
    return parse(domain, f"{problem} (:goal (and {goal}))\n {rest})")


def _type(name):
    return name.strip("?0123456789")


def _action(text, durative):
    """A number after the name is the duration."""
    head, _, body = text.partition(": ")
    name, *more = head.split()
    duration = next((word for word in more if word.isdigit()), 2)
    start, end = ("(at start {})", "(at end {})") if durative else ("{}", "{}")
    conditions, effects = [], []
    for item in body.split(", "):
        sign, atom = item[0], f"({item.lstrip('-+=')})"
        if sign in "(!":
            (effects if sign == "!" else conditions).append(item.lstrip("!"))
            continue
        conditions += [start.format(atom)] * (sign != "+")
        effects += [start.format(f"(not {atom})")] * (sign in "-=")
        effects += [end.format(atom)] * (sign in "+=")
    variables = dict.fromkeys(re.findall(r"\?(?!duration)\w+", text))
    parameters = " ".join(f"{each} - {_type(each)}" for each in variables)
    kind, middle = ("action", ":precondition")
    if durative:
        kind, middle = "durative-action", f":duration (= ?duration {duration}) :condition"
    return (
        f"(:{kind} {name} :parameters ({parameters}) {middle} (and {' '.join(conditions)})"
        f" :effect (and {' '.join(effects)}))"
    )
