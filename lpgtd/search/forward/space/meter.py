"""The search's own clock, which runs the same on every machine."""


class Meter:
    """Each part adds an estimate of its work to `spent`, in units of about a nanosecond."""

    def __init__(self) -> None:
        self.spent = 0
