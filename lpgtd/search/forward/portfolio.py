"""Which strategy each pass uses, and how long it may go without progress."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from lpgtd.search.core.effort import Bid, Effort
from lpgtd.search.core.luby import luby
from lpgtd.search.forward.strategy import Guide, Method, Strategy

FIRST_PATIENCE = 5_000_000
MOST_DOUBLINGS = 24  # of the patience
DISORDERS = (0.01, 10.0, 0.3, 1.0)  # taken in turn
DIVE_LOOKAHEADS = 3
PROTECTED_EXPANSIONS = 1500
FOCUS = 0.8  # of the work, for the strategy that a member of a team favours
CATCH_UP = 1e15  # as a head start: an entry that joins late gets all the work that it has missed
CREDIT = 0.5  # of an entry's share, for each plan that it finds
KEPT = 0.2  # times an entry's share: the part of the greatest weight that it keeps
FADING = 1_000_000_000  # work without a better plan that halves an entry's weight
ROLLOUT_SHARE = 1.5
CLIPS_SHARE = 15.0  # of the rollouts, where little else helps
TINY = 48  # actions
PROOF = Strategy(guide=Guide.COSTS, past=1.0, exact=True)


@dataclass
class Entry:
    """A strategy and its passes so far. Dives succeed soon or never, so they restart often."""

    name: str
    variants: tuple[Strategy, ...]  # taken in turn
    share: float = 1.0  # of the work, relative to the other entries
    dives: bool = False
    passes: int = 0

    def strategy(self) -> Strategy:
        turn, variant = divmod(self.passes, len(self.variants))
        return replace(self.variants[variant], disorder=DISORDERS[turn % len(DISORDERS)])

    def patience(self, first: int = FIRST_PATIENCE) -> int:
        if self.dives:
            return first * luby(self.passes + 1)
        return 2 * first << min(self.passes, MOST_DOUBLINGS)


class Portfolio:
    """The entries share the work. Among better plans (`proving`), shares follow the gains."""

    def __init__(self, entries: list[Entry], proving: bool) -> None:
        self._proof = Entry("proof", (PROOF,))
        self._entries = [*entries, self._proof] if proving else entries
        self._effort = Effort(FADING if proving else math.inf)
        self._kept = KEPT if proving else 0.0

    def favour(self, number: int) -> None:
        """Gives one entry the first turn and most of the work. Numbers wrap around."""
        entry = self._entries.pop(number % len(self._entries))
        entry.share = FOCUS / (1 - FOCUS) * sum(other.share for other in self._entries)
        self._entries.insert(0, entry)

    def choose(self) -> Entry:
        entries = {entry.name: entry for entry in self._entries}
        bids = {
            name: Bid(entry.share, CATCH_UP, CREDIT * entry.share, least=self._kept * entry.share)
            for name, entry in entries.items()
        }
        return entries[self._effort.choose(bids)]

    def reward(self, entry: Entry) -> None:
        """For a pass that has found a plan."""
        self._effort.reward(entry.name)

    def charge(self, entry: Entry, work: int, ran_out: bool) -> None:
        """Ends a pass. One that ran out of states calls for a proof."""
        self._effort.charge(entry.name, work)
        entry.passes += 1
        if ran_out and self._entries[-1] is not self._proof:
            self._entries.append(self._proof)


class Features(NamedTuple):
    """What a Task has that decides its strategies."""

    constrained: bool  # deadlines or concurrency leave some sequences without a schedule
    numeric: bool
    recursive: bool  # it has recursive rules
    splits: bool  # it has STARTs and ENDs
    clips: bool  # it suits the rollouts
    tiny: bool  # it has at most TINY actions


def for_first_plan(task: Features) -> Portfolio:
    dive = Strategy(lookaheads=DIVE_LOOKAHEADS, restores=True)
    serial = replace(dive, serial=True)
    plain = replace(dive, restores=False, ordered=False)
    layered = replace(plain, novelty=True, guide=Guide.LAYERS, balanced=task.numeric)
    deep = Strategy(guide=Guide.LAYERS, balanced=task.numeric, newest_first=True)
    width = Strategy(method=Method.WIDTH)
    entries = [
        Entry("dive", (replace(dive, balanced=task.numeric), plain), share=0.7, dives=True),
        Entry(
            "serial dive",
            (serial, replace(serial, restores=False, balanced=task.numeric)),
            share=0.5,
            dives=True,
        ),
        Entry("width", (width, replace(width, by_progress=True, ordered=False))),
        Entry("greedy with lookahead", (replace(dive, novelty=True), layered)),
        Entry("greedy", (Strategy(novelty=True), deep), share=0.7),
        Entry("symmetric width", (replace(width, symmetric=True, detects_dead_ends=True),)),
    ]
    if not task.splits:  # it would leave STARTs without their ENDs
        subgoals = Strategy(Method.SUBGOALS, Guide.REPEATS)
        share = 0.3 if task.constrained or task.recursive else 1.0
        entries.insert(
            0 if task.numeric else 1, Entry("subgoal dive", (subgoals,), share, dives=True)
        )
    if task.numeric:
        entries.insert(2, Entry("broad jumps", (Strategy(Method.JUMPS, broad=True),), share=1.5))
        entries.insert(3, Entry("greedy jumps", (Strategy(Method.JUMPS),), share=0.5))
    if task.constrained:
        timed = Strategy(guide=Guide.TIMES, reopen=True)
        timed_dive = replace(timed, lookaheads=1, serial=True)
        entries.insert(2, Entry("timed dive", (timed_dive,), share=1.5, dives=True))
        timed_width = replace(timed, method=Method.WIDTH, detects_dead_ends=True)
        entries.append(
            Entry("timed search", (replace(timed, novelty=True), timed_width), share=1.5)
        )
    if task.splits:
        share = CLIPS_SHARE if task.clips else ROLLOUT_SHARE
        entries.insert(2, Entry("rollouts", (Strategy(Method.ROLLOUTS),), share))
    if task.splits and task.numeric and task.tiny:  # running copies keep misleading the estimates
        broad = Strategy(ordered=False, by_depth=True)
        entries.insert(1, Entry("breadth first", (broad, replace(broad, reopen=True)), share=4.0))
    if task.recursive:  # little but goal protection helps, and a step takes many explorations
        protected = replace(serial, restores=False, least_expansions=PROTECTED_EXPANSIONS)
        entries.insert(0, Entry("protected dive", (protected,), share=6.0, dives=True))
    return Portfolio(entries, proving=False)


def for_better_plans(timed: bool, numeric: bool) -> Portfolio:
    """`timed` says that the schedule matters, to the objective or because of deadlines."""
    cheap = Strategy(guide=Guide.COSTS, reopen=True, balanced=numeric)
    dive = replace(cheap, lookaheads=1, restores=True, past=0.7)
    dives = (dive, replace(dive, serial=True, past=0.0), replace(dive, restores=False, past=0.3))
    entries = [
        Entry("cost dive", dives, dives=True),
        Entry("weighted A*", (replace(cheap, past=0.3, novelty=True), replace(cheap, past=0.6))),
        Entry("width", (Strategy(method=Method.WIDTH, reopen=True),), share=0.5),
    ]
    if timed:
        early = replace(dive, guide=Guide.TIMES, past=1.0)
        variants = (early, replace(early, serial=True))
        entries.insert(0, Entry("timed dive", variants, share=2.0, dives=True))
    if numeric:
        subgoals = Strategy(Method.SUBGOALS, Guide.REPEATS, reopen=True)
        entries.append(Entry("subgoal dive", (subgoals,), share=0.4, dives=True))
        entries.append(Entry("greedy jumps", (Strategy(Method.JUMPS, reopen=True),), share=0.3))
    return Portfolio(entries, proving=True)
