"""Which strategy each pass uses, and how long it may go without progress."""

from dataclasses import dataclass, replace

from lpgtd.search.forward.strategy import Guide, Strategy

FIRST_PATIENCE = 5_000_000
DISORDERS = (0.01, 10.0, 0.3, 1.0)
PROOF = Strategy(guide=Guide.COSTS, past=1.0, exact=True)


@dataclass
class Entry:
    """A strategy and its account. Those that dive succeed soon or never, so they restart often."""

    variants: tuple[Strategy, ...]  # taken in turn
    share: float = 1.0
    dives: bool = False
    passes: int = 0
    spent: int = 0

    def strategy(self) -> Strategy:
        turn, variant = divmod(self.passes, len(self.variants))
        return replace(self.variants[variant], disorder=DISORDERS[turn % len(DISORDERS)])

    def patience(self) -> int:
        if self.dives:
            return FIRST_PATIENCE * _luby(self.passes + 1)
        return 2 * FIRST_PATIENCE << min(self.passes, 24)


class Portfolio:
    """Gives the turn to the entry that has had the least of its share."""

    def __init__(self, entries: list[Entry], proving: bool) -> None:
        self._proof = Entry((PROOF,))
        self._entries = [*entries, self._proof] if proving else entries

    def choose(self) -> Entry:
        return min(self._entries, key=lambda entry: entry.spent / entry.share)

    def charge(self, entry: Entry, work: int, ran_out: bool) -> None:
        """Ends a pass. One that ran out would only do so again, and calls for a proof instead."""
        entry.spent += max(work, entry.patience()) if ran_out else work
        entry.passes += 1
        if ran_out and self._entries[-1] is not self._proof:
            self._entries.append(self._proof)


def for_first_plan(constrained: bool, numeric: bool, recursive: bool) -> Portfolio:
    """`constrained` says that deadlines or concurrency leave some sequences without a schedule,
    and `recursive` that the Task has recursive rules.
    """
    leap = Strategy(leaps=3, restores=True)
    serial = replace(leap, serial=True)
    novel = replace(leap, novelty=True)
    plain = replace(leap, restores=False, ordered=False)
    deep = Strategy(guide=Guide.LAYERS, balanced=numeric, newest_first=True)
    width = Strategy(width=True)
    entries = [
        Entry((replace(leap, balanced=numeric), plain), share=0.7, dives=True),
        Entry((serial, replace(serial, restores=False, balanced=numeric)), share=0.5, dives=True),
        Entry((width, replace(width, eager=True, ordered=False))),
        Entry((novel, replace(plain, novelty=True, guide=Guide.LAYERS, balanced=numeric))),
        Entry((Strategy(novelty=True), deep), share=0.7),
    ]
    if constrained:
        timed = Strategy(guide=Guide.TIMES, reopen=True)
        entries.insert(2, Entry((replace(timed, leaps=1, serial=True),), share=1.5, dives=True))
        patient = (replace(timed, novelty=True), replace(timed, width=True, wary=True))
        entries.append(Entry(patient, share=1.5))
    if recursive:  # little but the shield helps there, and it takes many explorations for a step
        shielded = Strategy(leaps=3, serial=True, stamina=1500)
        entries.insert(0, Entry((shielded,), share=6.0, dives=True))
    return Portfolio(entries, proving=False)


def for_better_plans(timed: bool, numeric: bool) -> Portfolio:
    """`timed` says that the schedule matters, to the objective or because of deadlines."""
    cheap = Strategy(guide=Guide.COSTS, reopen=True, balanced=numeric)
    leap = replace(cheap, leaps=1, restores=True, past=0.7)
    entries = [
        Entry(
            (leap, replace(leap, serial=True, past=0.0), replace(leap, restores=False, past=0.3)),
            dives=True,
        ),
        Entry((replace(cheap, past=0.3, novelty=True), replace(cheap, past=0.6))),
        Entry((Strategy(width=True, reopen=True),), share=0.5),
    ]
    if timed:
        early = replace(leap, guide=Guide.TIMES, past=1.0)
        entries.insert(0, Entry((early, replace(early, serial=True)), share=2.0, dives=True))
    return Portfolio(entries, proving=True)


def _luby(turn: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman 1993)."""
    while turn & (turn + 1):
        turn -= (1 << turn.bit_length() - 1) - 1
    return (turn + 1) // 2
