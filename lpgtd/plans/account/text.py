"""An Account in words."""

from collections.abc import Iterator, Sequence

from lpgtd.plans.account import Account
from lpgtd.plans.account.resources import title
from lpgtd.plans.account.waits import Why
from lpgtd.plans.format import format_number, format_step

MOST_LINES = 12  # of one list


def account_lines(account: Account, whole: bool = False) -> Iterator[str]:
    """Unless `whole`, long lists are cut."""
    yield f"Metric: {'undefined' if account.metric is None else figure(account.metric)}"
    yield from _listed(list(_terms(account, whole)), whole)
    if late := account.late:
        total = sum(each.by or 0.0 for each in late)
        yield f"Late: {len(late)}, by {figure(total)} in all"
        yield from _listed(list(_late(account)), whole)
    if account.resources:
        yield "Resources:"
        yield from _listed(_table(account), whole)
    if neck := account.bottleneck:
        yield (
            f"Bottleneck: {title(neck.name, neck.kind)}, in use for {neck.load:.0%} of its "
            f"open time; steps waited {figure(neck.waited_for)} for it"
        )


def why_lines(why: Why, whole: bool = False) -> Iterator[str]:
    yield f"Step {why.number}, {format_step(why.step)}, waited for:"
    totals = [f"{figure(total):>10}  {label}" for label, total in why.totals().items()]
    yield from _listed(totals or ["nothing"], whole)
    if why.waits:
        yield "The latest first:"
    spans = (
        f"{figure(w.start):>10} to {figure(w.end)}  {w.kind} {w.cause}".rstrip()
        + (f", step {w.step}" if w.step else "")
        for w in reversed(why.waits)
    )
    yield from _listed(list(spans), whole)


def figure(value: float) -> str:
    return format_number(round(value, 3 if abs(value) >= 1 else 6))


def _listed(lines: Sequence[str], whole: bool) -> Iterator[str]:
    shown = lines if whole or len(lines) <= MOST_LINES + 1 else lines[:MOST_LINES]
    yield from (f"  {line}" for line in shown)
    if len(shown) < len(lines):
        yield f"  and {len(lines) - len(shown)} more"


def _terms(account: Account, whole: bool) -> Iterator[str]:
    soft = [term for term in account.terms if term.kind == "preference"]
    is_summed = len(soft) > MOST_LINES // 2 and not whole
    if is_summed:
        yield f"{figure(sum(term.value for term in soft)):>10}  {len(soft)} violated preferences"
    for term in (each for each in account.terms if not (is_summed and each.kind == "preference")):
        product = f" = {figure(term.weight)} x {figure(term.amount)}" * (term.weight != 1)
        parts = ", ".join(f"{name} {figure(value)}" for name, value in term.by_action.items())
        yield f"{figure(term.value):>10}  {term.name}{product}" + (f": {parts}" if parts else "")


def _late(account: Account) -> Iterator[str]:
    for late in account.late:
        when = "never" if late.by is None else f"{figure(late.by)} late"
        yield f"{late.what}: due at {figure(late.due)}, {when}, costing {figure(late.cost)}"


def _table(account: Account) -> list[str]:
    rows = [("", "busy", "set-up or travel", "idle", "closed", "load")]
    for each in account.resources:
        busy, changing, idle, closed = map(
            figure, (each.busy, each.changing, each.idle, each.closed)
        )
        name = title(each.name, each.kind) + f" x {figure(each.capacity)}" * (each.capacity != 1)
        rows.append((name, busy, changing, idle, closed, f"{each.load:.0%}"))
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]
