"""The search's own clock, which runs the same on every machine."""

import cython

from lpgtd import deadline

CHECK_WORK = 4_000_000  # between two checks of the deadline


class Meter:
    """Each part adds an estimate of its work to `spent`, in units of about a nanosecond."""

    def __init__(self) -> None:
        self.spent = 0
        self.next_check = CHECK_WORK
        self.halted = False
        self.interruption: BaseException | None = None

    def must_halt(self) -> bool:
        """Checks the deadline from within a step of search, which can take very long.

        The kernel cannot raise, so it winds the step up, and `raise_if_halted` follows.
        """
        if self.spent >= self.next_check and not self.halted:
            with cython.gil:
                self._check_deadline()
        return self.halted

    def raise_if_halted(self) -> None:
        error, self.interruption, self.halted = self.interruption, None, False
        if error is not None:
            raise error

    def _check_deadline(self) -> None:
        self.next_check = self.spent + CHECK_WORK
        try:
            deadline.check()
        except BaseException as error:  # a signal's handler may run here too
            self.interruption, self.halted = error, True
