"""The lengths of restarts."""


def luby(turn: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from turn 1 on (Luby, Sinclair and Zuckerman 1993)."""
    while turn & (turn + 1):
        turn -= (1 << turn.bit_length() - 1) - 1
    return (turn + 1) // 2
