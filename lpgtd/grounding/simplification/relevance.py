"""Prunes the actions that can help neither the goal nor the metric."""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.expressions import TIME, fluents, linear
from lpgtd.grounding.core.model import Model, accessed, either_way
from lpgtd.grounding.core.objective import rewards_time
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Bools, Longs, Table, flags, gather, unique
from lpgtd.grounding.core.updates import Bundle
from lpgtd.task import Kind


def prune_irrelevant(model: Model) -> Model:
    """Follows a graph whose nodes are the facts and then the actions, from needs to achievers."""
    if rewards_time(model.metric):
        return model
    ops, facts = model.operators, len(model.symbols)
    needs, parts = ops.pooled(_needs(model)), _parts(model)
    priced, improving = _for_the_metric(model)
    roots = np.array([*model.goal, *priced, *model.soft.facts()], np.int64)
    wanted = flags(np.concatenate([needs.items, parts.items, roots]), facts)
    roots = unique(np.concatenate([roots, facts + ops.owner[improving]]))
    gives = (
        ops.start_gives,
        ops.end_gives,
        *map(model.targets, (ops.start_updates, ops.end_updates)),
    )
    helps = ops.pooled(Table.union(table.with_items(wanted) for table in gives))
    graph = parts | helps.shifted(facts).transposed() | needs.shifted(facts)
    reached = _closure(graph, roots, facts + ops.actions)
    kept, events = reached[facts:][ops.owner], ops.kind == Kind.EVENT
    if events.any():
        kept = (kept & ~events) | _relevant_events(model, reached[:facts], kept & ~events)
    return replace(model, operators=ops.only(kept))


def _needs(model: Model) -> Table:
    """An action may need the condition of an effect to be true, or to be false."""
    ops, symbols = model.operators, model.symbols
    needs = Table.union(ops.needs)
    watched = model.beneath(needs.in_rows(ops.conditional))

    def operands(bundle: Bundle) -> list[int]:
        unset = [c.target for c in bundle if c.additive and not symbols.always_defined(c.target)]
        return [f for expr in (*unset, *(c.amount for c in bundle)) for f in fluents(expr)]

    return Table.union(
        (
            needs,
            watched,
            watched.with_items(symbols.of_sort(Sort.ATOM)).negated(),
            model.per_update(ops.start_updates, operands),
            model.per_update(ops.end_updates, operands),
            model.duration_operands(),
        )
    )


def _parts(model: Model) -> Table:
    """Per comparison its fluents, and per derived fact the facts of its bodies."""
    parts = {fact: fluents(test.expr) for fact, test in model.used_tests().items()}
    parts |= {
        f: [each for body in bodies for each in body] for f, bodies in model.definitions.items()
    }
    return Table.of_lists(list(parts.values()), list(parts))


def _for_the_metric(model: Model) -> tuple[list[int], Longs]:
    """The fluents of which any change may improve it, and the operators that surely do."""
    ops, (factors, rest) = model.operators, linear(model.metric)
    changes = model.used_changes() if factors.keys() - {TIME} else []
    irregular = [c.target.fluent for c in changes if c.target in factors and c.step is None]

    def improved(bundle: Bundle) -> list[int]:
        return [c.target.fluent for c in bundle if (c.step or 0) * factors.get(c.target, 0) < 0]

    columns = (ops.start_updates, ops.end_updates) if changes else ()
    improving = Table.union(model.per_update(updates, improved) for updates in columns)
    return fluents(rest) + irregular, improving.rows


def _closure(graph: Table, roots: Longs, nodes: int) -> Bools:
    start, successors = graph.starts(nodes), graph.items
    reached, frontier = flags(roots, nodes), roots
    while len(frontier):
        found = successors[gather(start, frontier)[1]]
        frontier = unique(found[~reached[found]])
        reached[frontier] = True
    return reached


def _relevant_events(model: Model, needed: Bools, actions: Bools) -> Bools:
    """An event cannot be avoided, so it stays if anything reads or writes its variable."""
    ops = model.operators
    alive = flags(ops.origin[actions], len(model.origins.earliest))
    relevant = either_way(needed)
    relevant[accessed(model.origins.accesses.in_rows(alive)).items] = True
    return model.writes(False).in_rows(ops.kind == Kind.EVENT).with_items(relevant).filled(len(ops))
