"""Numbers that count progress: the stage of a job, or the rounds of a repeated step."""

from collections import defaultdict

from lpgtd.structure.activities.causality import Causality
from lpgtd.task import holds

MOST_COUNTS = 500


class Counters:
    """A counter goes through one series of values, whichever of its actions run."""

    def __init__(self, causality: Causality) -> None:
        self._causality, task = causality, causality.task
        self._sole: list[int] = task.index.sole.tolist()
        columns = task.index.slope, task.index.intercept, task.numbers.relation
        self._tests = list(zip(*(each.tolist() for each in columns), strict=True))
        self._updates: dict[int, dict[int, int]] = defaultdict(dict)  # by fluent and by operator
        firsts, targets = task.updates.tolist(), task.numbers.target.tolist()
        for operator in range(task.operators):
            for update in range(firsts[operator], firsts[operator + 1]):
                self._updates[targets[update]][operator] = update
        # Per fluent: its values so far, and the actions that lead to each but the first.
        self._courses: dict[int, tuple[list[float], list[list[int]]]] = {}

    def fluent(self, fact: int) -> int:
        """The only fluent that the fact compares, or -1."""
        first = self._causality.task.first_comparison
        return self._sole[fact - first] if self._causality.is_comparison(fact) else -1

    def stages(self, fact: int) -> list[list[int]]:
        """The actions for each count until the comparison holds; none if it reads no counter."""
        fluent = self.fluent(fact)
        if fluent < 0:
            return []
        initial = float(self._causality.task.numbers.initial[fluent])
        values, stages = self._courses.setdefault(fluent, ([initial], []))
        for count in range(MOST_COUNTS):
            if count == len(values) and not self._extend(fluent, values, stages):
                break
            if self._holds(fact, values[count]):
                return stages[:count]
        return []

    def _extend(self, fluent: int, values: list[float], stages: list[list[int]]) -> bool:
        """Adds the next count. Actions that have only now become possible go first."""
        possible = self._possible(fluent, values[-1])
        earlier = set(self._possible(fluent, values[-2])) if stages else set()
        actions = [each for each in possible if each not in earlier] or possible
        results = {self._result(fluent, action, values[-1]) for action in actions}
        if len(results) != 1 or (result := results.pop()) is None or result in values:
            return False
        values.append(result)
        stages.append(actions)
        return True

    def _possible(self, fluent: int, value: float) -> list[int]:
        pre = self._causality.pre
        return [
            operator
            for operator in self._updates[fluent]
            if all(self._holds(f, value) for f in pre[operator] if self.fluent(f) == fluent)
        ]

    def _result(self, fluent: int, operator: int, value: float) -> float | None:
        task, update = self._causality.task, self._updates[fluent][operator]
        amount = self._causality.constant(int(task.numbers.amount[update]))
        if amount is None or operator >= task.actions:
            return None
        return amount + value if task.numbers.additive[update] else amount

    def _holds(self, fact: int, value: float) -> bool:
        slope, intercept, relation = self._tests[fact - self._causality.task.first_comparison]
        return holds(slope * value + intercept, relation)
