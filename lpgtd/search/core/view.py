"""The Task as the kernel reads it: typed views of its arrays, without copies."""

from typing import Any

import numpy as np

from lpgtd.task import Bytes, Index, Kind, Numbers, Rules, Task, Timing, Windows


def _awaits_event(task: Task) -> Bytes:
    events = np.flatnonzero(task.kind == Kind.EVENT).tolist()
    added = {fact for event in events for fact in task.add[event].tolist()}
    return np.array(
        [
            fact in added
            and (task.kind[task.owner[task.index.achievers[fact]]] == Kind.EVENT).all()
            for fact in task.goal.tolist()
        ],
        np.uint8,
    )


class TaskView:
    def __init__(self, task: Task) -> None:
        self.source = task
        self.linear: Any = None
        self.temporal = task.temporal
        self.has_windows = len(task.windows.start) > 1
        self.has_splits = bool((task.kind == Kind.START).any())
        self.time_weight = task.objective.time_weight
        self.rest = task.objective.rest
        self._view_facts(task)
        self._view_operators(task)
        self._view_numbers(task.numbers)
        self._view_rules(task.rules)
        self._view_timing(task.timing)
        self._view_windows(task.windows)
        self._view_index(task.index)
        self.metric_reads_state = len(task.numbers.expressions.fluents(self.rest)) > 0
        self.state_work = self.words + self.fluents + _deriving_work(task)

    def _view_facts(self, task: Task) -> None:
        self.facts = task.facts
        self.first_negation = task.first_negation
        self.first_comparison = task.first_comparison
        self.first_derived = task.first_derived
        self.words = task.facts // 64 + 1
        self.initial: Any = task.initial
        self.goal: Any = task.goal
        self.awaits_event: Any = _awaits_event(task)
        self.fewest_open = len(task.goal)
        self.opposite: Any = task.opposite
        self.mutex_start: Any = task.mutex.start
        self.mutex_word: Any = task.mutex.word
        self.mutex_mask: Any = task.mutex.mask

    def _view_operators(self, task: Task) -> None:
        self.actions = task.actions
        self.operators = task.operators
        self.kind: Any = task.kind
        self.is_printed: Any = (task.names.schema >= 0).astype(np.uint8)
        self.effects: Any = task.effects
        self.owner: Any = task.owner
        self.pre_start: Any = task.pre.start
        self.pre: Any = task.pre.items
        self.add_start: Any = task.add.start
        self.add: Any = task.add.items
        self.delete_start: Any = task.delete.start
        self.delete: Any = task.delete.items
        self.updates: Any = task.updates
        self.cost: Any = task.objective.cost
        self.arguments_start: Any = task.names.arguments.start
        self.arguments: Any = task.names.arguments.items

    def _view_numbers(self, numbers: Numbers) -> None:
        self.fluents = len(numbers.initial)
        self.initial_values: Any = numbers.initial
        self.observed: Any = numbers.observed
        self.code_start: Any = numbers.expressions.start
        self.code: Any = numbers.expressions.code
        self.code_argument: Any = numbers.expressions.argument
        self.table: Any = numbers.expressions.table
        self.comparison: Any = numbers.comparison
        self.relation: Any = numbers.relation
        self.target: Any = numbers.target
        self.additive: Any = numbers.additive
        self.amount: Any = numbers.amount

    def _view_rules(self, rules: Rules) -> None:
        self.first_body: Any = rules.first
        self.body_start: Any = rules.bodies.start
        self.body: Any = rules.bodies.items
        self.cycle_start: Any = rules.cycle_start
        self.cycle_end: Any = rules.cycle_end
        self.cycle_greatest: Any = rules.cycle_greatest

    def _view_timing(self, timing: Timing) -> None:
        self.variables = timing.variables
        self.epsilon = timing.epsilon
        self.duration: Any = timing.duration
        self.formula: Any = timing.formula
        self.longest: Any = timing.longest
        self.partner: Any = timing.partner
        self.overlapping: Any = timing.overlapping
        self.joint: Any = timing.joint
        self.invariant_start: Any = timing.invariant.start
        self.invariant: Any = timing.invariant.items
        self.access_start: Any = timing.accesses.start
        self.access: Any = timing.accesses.items
        self.earliest: Any = timing.earliest

    def _view_windows(self, windows: Windows) -> None:
        self.window_start: Any = windows.start
        self.window_open: Any = windows.open
        self.window_close: Any = windows.close
        self.during: Any = windows.during
        self.at_start: Any = windows.at_start
        self.at_end: Any = windows.at_end

    def _view_index(self, index: Index) -> None:
        self.groups = len(index.needs)
        self.operator_groups = index.operator_groups
        self.achiever_start: Any = index.achievers.start
        self.achiever: Any = index.achievers.items
        self.achiever_group: Any = index.achiever_group
        self.group: Any = index.group
        self.need_start: Any = index.needs.start
        self.need: Any = index.needs.items
        self.gives_start: Any = index.gives.start
        self.gives_word: Any = index.gives.word
        self.gives_mask: Any = index.gives.mask
        self.user_start: Any = index.users.start
        self.user: Any = index.users.items
        self.operand_start: Any = index.operands.start
        self.operand: Any = index.operands.items
        self.reader_start: Any = index.readers.start
        self.reader: Any = index.readers.items
        self.sole: Any = index.sole
        self.slope: Any = index.slope
        self.intercept: Any = index.intercept


def _deriving_work(task: Task) -> int:
    """Where there are rules, each state evaluates them, and all comparisons too."""
    comparisons = (
        task.first_derived - task.first_comparison if task.first_derived < task.facts else 0
    )
    return 3 * len(task.rules.bodies.items) + 8 * comparisons
