"""The stage of grounding that finds the resources, and why a near miss is none."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.resource import Objection, Resource
from lpgtd.structure.resources.atoms import atom_objections, atom_resources
from lpgtd.structure.resources.numbers import number_resources
from lpgtd.task import Kind

# Claims serve only to improve plans, and listing them would hold up the first plan of a large Task.
MOST_ACTIONS_WITH_CLAIMS, ACTIONS_PER_GOAL = 50_000, 5  # with so few choices, any size will do

_CHECKED = "a preference reads it, so its borrowers keep their order"
_SPLIT = "other actions must start or end while this one runs, so it is planned in two steps"


def find_resources(model: Model) -> Model:
    """Records the resources and the objections, and changes nothing else."""
    goals = sum(len(goal.facts) for goal in model.goals)
    with_claims = model.operators.actions <= max(MOST_ACTIONS_WITH_CLAIMS, ACTIONS_PER_GOAL * goals)
    numbers, objections = number_resources(model, with_claims)
    kept, object_to = [], _objector(model)
    for resource in (*atom_resources(model, with_claims), *numbers):
        if objection := object_to(resource):
            objections += [objection] * bool(resource.loans)
        else:
            kept.append(resource)
    objections += atom_objections(model, {symbol for each in kept for symbol in each.symbols})
    objections = [*model.origins.objections, *_lost(model, kept), *objections]
    firsts = tuple({each.symbol: each for each in reversed(objections)}.values())[::-1]
    return replace(model, origins=replace(model.origins, resources=tuple(kept), objections=firsts))


def _objector(model: Model) -> Callable[[Resource], Objection | None]:
    """What speaks against a resource, whichever way it is written."""
    checked, split = set(model.beneath(model.soft.checks).items.tolist()), _split_origins(model)

    def object_to(resource: Resource) -> Objection | None:
        # A check reads a sequence's states, which show no overlapping loans.
        if not checked.isdisjoint(resource.symbols):
            return Objection(
                resource.symbols[0], min(resource.loans, default=-1), "effect", _CHECKED
            )
        # Loans are by origin, so a whole variant of an action would pass its loan to a split one.
        if borrowers := split.intersection(resource.loans):
            return Objection(resource.symbols[0], min(borrowers), "effect", _SPLIT)
        return None

    return object_to


def _lost(model: Model, kept: list[Resource]) -> Iterator[Objection]:
    """About the resources that were found before actions were split, and are none now."""
    symbols, split = {symbol for each in kept for symbol in each.symbols}, _split_origins(model)
    for each in model.origins.resources:
        if symbols.isdisjoint(each.symbols) and (borrowers := split.intersection(each.loans)):
            yield Objection(each.symbols[0], min(borrowers), "effect", _SPLIT)


def _split_origins(model: Model) -> set[int]:
    return set(model.operators.origin[model.operators.kind == Kind.START].tolist())
