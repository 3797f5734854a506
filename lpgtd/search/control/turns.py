"""Whose turn it is on one core: Walkplan's or forward search's."""

HEAD_START = 6  # turns: Walkplan solves small problems before forward search is even set up
PATIENCE = 100  # turns without a first plan, after which forward search is the likelier to find it
LATER_ODDS = 3.0  # by which its share then grows
PRIOR = 3.0  # the credit that each search starts with
FORWARD_CREDIT = 5.0  # its improvements are rarer than Walkplan's, and larger
MEMORY = 0.9  # what is left of earlier credit after each plan
MOST_MERIT = 0.7  # so that Walkplan always keeps some turns


class Turns:
    """Once there is a plan, the work follows whichever search has been improving it."""

    def __init__(self) -> None:
        self._due = -float(HEAD_START)  # the turns that forward search is owed
        self._forward = self._walkplan = 0.0
        self._taken = 0

    def is_forwards(self, share: float, improving: bool) -> bool:
        """Takes one turn. `share` is forward search's at first."""
        if improving:
            merit = (PRIOR + self._forward) / (2 * PRIOR + self._forward + 2 * self._walkplan)
            share = min(2 * share, 1.0) * min(merit, MOST_MERIT)
        elif self._taken >= PATIENCE:
            share = LATER_ODDS * share / (LATER_ODDS * share + 1 - share)
        self._taken += 1
        self._due += share
        if self._due < 1:
            return False
        self._due -= 1
        return True

    def hold_forward(self, turns: int) -> None:
        self._due -= turns

    def note_plan(self, by_forward: bool) -> None:
        self._forward = MEMORY * self._forward + (FORWARD_CREDIT if by_forward else 0.0)
        self._walkplan = MEMORY * self._walkplan + (0.0 if by_forward else 1.0)
        self._due = max(self._due, -HEAD_START)
