"""Editing as a Search: rounds of annealing, each from the best plan."""

from __future__ import annotations

import math

import numpy as np

from lpgtd.search.core.counts import Counts
from lpgtd.search.core.effort import Bid
from lpgtd.search.core.rounding import rounding
from lpgtd.search.core.search import GENERAL, LOADING_WORK, Context, Proposal, Search
from lpgtd.search.editing.editor import EDITS, Editor

FIRST_ROUND = 50_000_000  # in work
ROUND_GROWTH = 1.3
# Rounds take these in turn: the first temperature, in units of a typical weight, with the pressure
# on unmet goals, which stands in for heat; and the credit for goals that are met in part.
HEAT = ((0.3, 0.0), (0.25, 0.01), (0.12, 0.01), (0.8, 0.0), (0.25, 0.01), (0.2, 0.01), (0.3, 0.02))
CREDIT = (0.7, 0.0, 1.0, 0.5, 1.0)
WARM = 0.4  # of the first temperature: where the slow cooling ends
QUENCH = 0.2  # the share of a round that is left then
# After a round without a better plan, the next spends this share at up to this many times its
# first temperature, to leave the best plan's valley.
MELTING, MELTED = 0.1, 4.0
COLD = 0.15  # the last temperature, in units of a light weight
LIGHTEST = 0.02  # of the median weight; what is lighter still does not set the temperature
KEPT = 0.5  # times its share: the part of Walkplan's weight that it keeps
ROOM = 300  # levels, beyond twice those of the plan
PROPOSAL_WORK = 50_000


class Editing(Search):
    """Rates each edit by the whole objective, and so finds changes that pay only together.

    It keeps no schedule, which makes an edit far cheaper than a try of Walkplan.
    """

    name = "editing"
    polishing = 0.2  # a hot round leaves needless actions behind

    def __init__(self, context: Context) -> None:
        self._view, self._settings, self._seed, self._best = context
        weights = self._view.source.preferences.weight
        median = float(np.median(weights))
        self._light = max(float(weights.min()), LIGHTEST * median)
        self._typical = math.sqrt(self._light * median)
        self._editor: Editor | None = None
        self._work = self._rounds = self._length = self._left = 0
        self._record = math.inf  # the cost of the last proposal
        self._cost_before = math.inf  # of the best plan as the round began
        self._melts = False

    @property
    def work(self) -> int:
        return self._work

    def bid(self, now: int) -> Bid | None:
        """Its gains come as a round ends, so it keeps some weight in the meantime."""
        if self._best.plan is None or now < LOADING_WORK:
            return None
        share = self._settings.editing_share
        return Bid(share, 0, group=GENERAL, least=min(KEPT * share, 1.0))

    def counts(self) -> dict[str, Counts]:
        if (editor := self._editor) is None:
            return {}
        return {
            f"edit: {name}": Counts(editor.tries[k], editor.spent[k], editor.gains[k])
            for k, name in enumerate(EDITS)
        }

    def forget(self) -> None:
        self._left = self._rounds = 0
        self._record = math.inf

    def run(self, work: int) -> Proposal | None:
        editor = self._editor if self._editor and self._left > 0 else self._begin_round()
        bound, before = min(self._best.bound, self._record), editor.replay.work
        found = editor.run(work, self._temperature(), bound - rounding(bound))
        spent = editor.replay.work - before + PROPOSAL_WORK * found
        self._work += spent
        self._left -= spent
        if not found:
            return None
        self._record = editor.cost
        return Proposal(np.array(editor.plan[: editor.size], np.int32))

    def _temperature(self) -> float:
        hot = self._typical * HEAT[(self._rounds - 1) % len(HEAT)][0]
        cold, top = min(self._light * COLD, WARM * hot), hot * (MELTED if self._melts else 1)
        points, left = np.log([cold, WARM * hot, hot, top]), self._left / self._length
        return math.exp(np.interp(left, (0, QUENCH, 1 - MELTING, 1), points))

    def _begin_round(self) -> Editor:
        assert self._best.plan is not None
        actions = self._best.plan.actions
        if self._editor is None or self._editor.replay.capacity < len(actions) + ROOM // 2:
            self._editor = Editor(self._view, self._seed + self._rounds, 2 * len(actions) + ROOM)
        self._melts = self._best.cost == self._cost_before and not self._melts
        self._cost_before = self._best.cost
        _, pressure = HEAT[self._rounds % len(HEAT)]
        self._editor.guidance.begin(CREDIT[self._rounds % len(CREDIT)], pressure)
        self._editor.load(actions)
        self._left = self._length = round(FIRST_ROUND * ROUND_GROWTH**self._rounds)
        self._rounds += 1
        return self._editor
