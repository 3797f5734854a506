"""Makes one action of a claim, the work and the release, with a loan for what was claimed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpgtd.search.scheduling.ordering import in_order_of_time
from lpgtd.search.scheduling.simplification.draft import Draft
from lpgtd.search.scheduling.simplification.negligible import NEGLIGIBLE
from lpgtd.task import Ints, Kind, Part, Task, Ticks, access


class Hold(NamedTuple):
    claim: int
    work: int
    release: int
    taken: dict[int, int]  # by resource


class FusedHolds:
    """A resource is lent only if all its claims are in such holds."""

    def __init__(self, task: Task) -> None:
        self._original, draft = task, Draft(task)
        self._holds = {hold.work: hold for hold in _complete(draft, list(_candidates(draft)))}
        resources = {each for hold in self._holds.values() for each in hold.taken}
        self._unordered = _numbers_of(task.resources.of_variable, resources)
        facts = _numbers_of(task.resources.of_fact, resources)
        for hold in self._holds.values():
            _fuse(draft, hold, facts)
        draft.hide(each for hold in self._holds.values() for each in (hold.claim, hold.release))
        for action, claims in enumerate(draft.claims):  # those that are left take nothing
            draft.claims[action] = {k: x for k, x in claims.items() if k >> 1 not in resources}
            draft.pre[action] -= facts
        draft.drop_accesses(self._unordered | _private_variables(draft))
        self.hidden = draft.hidden
        self.task = draft.finish() if self.hidden else task

    def expand(self, actions: Ints, starts: Ticks) -> tuple[Ints, Ticks]:
        """A release comes before a claim at the same time."""
        steps = []
        for action, start in zip(actions.tolist(), starts.tolist(), strict=True):
            if hold := self._holds.get(action):
                end = start + int(self.task.timing.duration[action]) - 1
                steps += [(hold.claim, start), (action, start), (hold.release, end)]
            else:
                steps.append((action, start))
        table = np.array(steps, np.int64).reshape(-1, 2)
        order = in_order_of_time(self._original, table[:, 0], table[:, 1], self._unordered)
        return table[order, 0].astype(np.int32), table[order, 1]


def _numbers_of(resource: Ints, chosen: set[int]) -> set[int]:
    return set(np.flatnonzero(np.isin(resource, list(chosen))).tolist())


def _taken(draft: Draft, action: int) -> dict[int, int]:
    return {claim >> 1: amount for claim, amount in draft.claims[action].items() if amount}


def _candidates(draft: Draft) -> Iterator[Hold]:
    for claim in range(draft.task.actions):
        taken = _taken(draft, claim)
        if min(taken.values(), default=0) > 0 and _only_moves(draft, claim):
            tokens = (f for f in draft.add[claim] if len(draft.task.index.achievers[f]) == 1)
            for work in sorted({user for token in tokens for user in draft.users[token]}):
                yield from _holds_around(draft, claim, work, taken)


def _only_moves(draft: Draft, action: int) -> bool:
    """Whether it changes no number but the resources that it takes or gives."""
    changed = draft.task.resources.of_fluent[draft.updated(action)].tolist()
    is_plain = draft.is_bare(action) and not draft.loans[action]
    return is_plain and _taken(draft, action).keys() >= set(changed)


def _holds_around(draft: Draft, claim: int, work: int, taken: dict[int, int]) -> Iterator[Hold]:
    """The one with a release that can follow the work at once, if there is any."""
    task = draft.task
    is_whole = task.kind[work] == Kind.WHOLE and task.timing.formula[work] < 0
    if not is_whole or taken.keys() & _taken(draft, work).keys():
        return
    true = draft.pre[claim] - draft.delete[claim] | draft.add[claim]
    true = (true | draft.pre[work]) - draft.delete[work] | draft.add[work]
    given = {resource: -amount for resource, amount in taken.items()}
    gained = (draft.add[claim] | draft.add[work]) & true
    for release in sorted({user for fact in gained for user in draft.users[fact]}):
        is_short = draft.duration[claim] + draft.duration[release] <= NEGLIGIBLE * draft.typical
        fits = _taken(draft, release) == given and draft.pre[release] <= true
        if fits and is_short and _only_moves(draft, release):
            yield Hold(claim, work, release, taken)
            return


def _complete(draft: Draft, holds: list[Hold]) -> list[Hold]:
    """Those on resources that nothing else claims or looks at."""
    of_fact = draft.task.resources.of_fact.tolist()
    while True:
        inside = {each for hold in holds for each in (hold.claim, hold.release)}
        works = {hold.work for hold in holds}
        mixed = set()
        for action in set(range(draft.task.actions)) - inside:
            read = {of_fact[fact] for fact in draft.pre[action]} - draft.loans[action].keys()
            mixed |= _taken(draft, action).keys() | (set() if action in works else read)
        kept = [hold for hold in holds if mixed.isdisjoint(hold.taken)]
        if len(kept) == len(holds):
            return holds if len(works) == len(holds) else []
        holds = kept


def _fuse(draft: Draft, hold: Hold, held: set[int]) -> None:
    """`held` has the facts about the resources that become loans."""
    claim, work, release, taken = hold
    pre: set[int] = set()
    add: set[int] = set()
    delete: set[int] = set()
    passing: set[int] = set()  # what one of the three gives to a later one
    for action in (claim, work, release):
        pre |= draft.pre[action] - add
        passing |= draft.pre[action] & add
        add = add - draft.delete[action] | draft.add[action]
        delete = delete - draft.add[action] | draft.delete[action]
    draft.change_needs(work, held | (passing - pre), pre)
    draft.add[work], draft.delete[work] = add - pre - held, delete - (passing - pre) - held
    draft.loans[work] |= taken
    draft.cost[work] += draft.cost[claim] + draft.cost[release]
    for action, part in ((claim, Part.AT_START), (release, Part.AT_END)):
        draft.accesses[work] |= {access(e >> 4, part, e & 3) for e in draft.accesses[action]}


def _private_variables(draft: Draft) -> set[int]:
    """Those that one action alone writes and reads, as it does what passes within a hold."""
    accessors: dict[int, set[int]] = {}
    for action, entries in enumerate(draft.accesses):
        for entry in entries:
            accessors.setdefault(entry >> 4, set()).add(action)
    return {variable for variable, actions in accessors.items() if len(actions) == 1}
