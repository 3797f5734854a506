"""Ways in which different people write a routing problem in PDDL.

Each idiom has a domain in `domains/`, makes instances that suit it, and writes their problems.
Windows close half a unit late, which leaves room for the separations between actions.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from models.routing.instances import SIDE, Call, Instance, deliveries, shipments

Lines = Iterable[str]


@dataclass(frozen=True)
class Idiom:
    name: str
    instance: Callable[[int, int], Instance]  # from a seed and the number of calls
    body: Callable[[Instance], tuple[Lines, Lines, Lines]]  # more objects, facts and the goals

    @property
    def domain(self) -> str:
        return Path(__file__).with_name("domains").joinpath(f"{self.name}.pddl").read_text()

    def problem(self, instance: Instance) -> str:
        objects, facts, goals = self.body(instance)
        places = range(len(instance.distance))
        roads = instance.roads or [(a, b) for a in places for b in places if a != b]
        lengths = [f"(= (way p{a} p{b}) {instance.distance[a][b]})" for a, b in roads]
        lost = [f"(* {o.prize} (is-violated {p}))" for p, o in _customers(instance) if o.prize]
        metric = "(spent)"
        for term in lost:
            metric = f"(+ {metric} {term})"
        objects = [*_vans(instance), "- van", *(f"p{k}" for k in places), "- place", *objects]
        facts = ["(= (spent) 0)", *_each_van(instance, "(at {} p0)"), *facts, *lengths]
        return (
            f"(define (problem generated) (:domain {self.name})\n"
            f"(:objects {' '.join(objects)})\n"
            "(:init\n" + "\n".join(facts) + ")\n"
            f"(:goal (and {' '.join(goals)}))\n"
            f"(:metric minimize {metric}))\n"
        )


def _vans(instance: Instance) -> list[str]:
    return [f"v{k}" for k in range(instance.vans)]


def _each_van(instance: Instance, *patterns: str) -> list[str]:
    return [pattern.format(van) for van in _vans(instance) for pattern in patterns]


def _customers(instance: Instance) -> list:
    return [(f"p{order.call.place}", order) for order in instance.orders]


def _window(atom: str, opens: float, closes: float) -> str:
    start = f"(at {opens} {atom})" if opens else atom
    return f"{start} (at {closes + 0.5} (not {atom}))"


def _shift(instance: Instance) -> str:
    return _window("(daytime)", 0, instance.horizon)


def _home(instance: Instance) -> list[str]:
    return _each_van(instance, "(at {} p0)") if instance.returns else []


def _demands(instance: Instance, *patterns: str, ends: bool = False) -> Iterator[str]:
    """With `ends`, a window must hold the whole service, and not only its start."""
    for place, order in _customers(instance):
        call = order.call
        yield f"(= (size {place}) {order.size}) (= (stay {place}) {call.service})"
        yield _window(f"(open {place})", call.opens, call.closes + ends * call.service)
        yield from (pattern.format(place) for pattern in patterns)


def _served(instance: Instance) -> list[str]:
    return [
        f"(preference {place} (done {place}))" if order.prize else f"(done {place})"
        for place, order in _customers(instance)
    ]


def _stock(instance: Instance) -> tuple[Lines, Lines, Lines]:
    facts = [_shift(instance), "(depot p0)", f"(= (full) {instance.capacity})"]
    facts += _each_van(instance, f"(= (stock {{}}) {instance.capacity})")
    return [], [*facts, *_demands(instance, ends=True)], _served(instance) + _home(instance)


def _visits(instance: Instance) -> tuple[Lines, Lines, Lines]:
    facts = [_shift(instance), "(depot p0)", f"(= (limit) {instance.capacity})"]
    facts += _each_van(instance, "(= (load {}) 0)")
    for place, order in _customers(instance):
        call = order.call
        facts.append(f"(= (size {place}) {order.size}) (= (stay {place}) {call.service})")
        ends = (call.opens + call.service, call.closes + call.service)
        facts.append(_window(f"(open {place})", *ends))
    return [], facts, _served(instance) + _home(instance)


def _hired(instance: Instance) -> tuple[Lines, Lines, Lines]:
    facts = [_shift(instance), "(depot p0)", f"(= (hire) {instance.hire})"]
    facts += _each_van(instance, f"(= (stock {{}}) {instance.capacity})")
    goals = ["(forall (?p - place) (not (pending ?p)))", "(forall (?v - van) (not (hired ?v)))"]
    return [], [*facts, *_demands(instance, "(pending {})")], goals


def _clock(instance: Instance) -> tuple[Lines, Lines, Lines]:
    facts = [f"(= (end-of-day) {instance.horizon})"]
    facts += _each_van(instance, f"(= (stock {{}}) {instance.capacity})", "(= (clock {}) 0)")
    for place, order in _customers(instance):
        call = order.call
        values = {
            "size": order.size,
            "stay": call.service,
            "opens": call.opens,
            "closes": call.closes,
        }
        facts += [f"(= ({name} {place}) {value})" for name, value in values.items()]
    return [], facts, _served(instance) + _home(instance)


def _parcel(name: str, step: str, call: Call) -> str:
    window = _window(f"({step}-open {name})", call.opens, call.closes)
    return f"(= ({step}-time {name}) {call.service}) {window}"


def _couriers(instance: Instance) -> tuple[Lines, Lines, Lines]:
    counts = range(instance.capacity + 1)
    names = [f"r{k}" for k in range(len(instance.orders))]
    objects = [*names, "- parcel", *(f"n{k}" for k in counts), "- count"]
    facts = [_shift(instance), *_each_van(instance, "(carries {} n0)", "(idle {})")]
    facts += [f"(road p{a} p{b})" for a, b in instance.roads]
    goals = _home(instance)
    for name, order in zip(names, instance.orders, strict=True):
        assert order.pickup
        facts += [f"(lies {name} p{order.pickup.place}) (bound-for {name} p{order.call.place})"]
        facts += [_parcel(name, "collect", order.pickup), _parcel(name, "hand", order.call)]
        facts += [f"(adds {name} n{k - order.size} n{k})" for k in counts[order.size :]]
        goals.append(f"(lies {name} p{order.call.place})")
    return objects, facts, goals


def _parcels(instance: Instance) -> tuple[Lines, Lines, Lines]:
    names = [f"r{k}" for k in range(len(instance.orders))]
    facts = [_shift(instance), "(depot p0)", f"(= (limit) {instance.capacity})"]
    facts += _each_van(instance, "(= (load {}) 0)")
    for name, order in zip(names, instance.orders, strict=True):
        facts.append(f"(stored {name}) (= (size {name}) {order.size})")
        facts.append(f"(bound-for {name} p{order.call.place}) {_parcel(name, 'hand', order.call)}")
    return [*names, "- parcel"], facts, [f"(signed {name})" for name in names] + _home(instance)


def _plain(seed: int, calls: int) -> Instance:
    return deliveries(seed, calls, max(calls // 10 + 2, 2) if calls < 400 else calls // 10)


def _open_ended(seed: int, calls: int) -> Instance:
    return replace(_plain(seed, calls), returns=False)


def _with_hire(seed: int, calls: int) -> Instance:
    return replace(_plain(seed, calls), hire=SIDE // 2)


def _with_reloads(seed: int, calls: int) -> Instance:
    instance = _plain(seed, calls)
    return replace(instance, capacity=max(instance.capacity // 2, 20), reloads=True)


def _with_prizes(seed: int, calls: int) -> Instance:
    instance = _plain(seed, calls)
    orders = [replace(order, prize=50 + 20 * order.size) for order in instance.orders]
    return replace(instance, orders=orders, vans=max(instance.vans // 2, 1))


def _pairs(seed: int, calls: int) -> Instance:
    return shipments(seed, calls // 2, calls // 16 + 2, calls + 4)


IDIOMS = {
    "stock": Idiom("stock", _plain, _stock),
    "open-ended": Idiom("stock", _open_ended, _stock),
    "prizes": Idiom("stock", _with_prizes, _stock),
    "visits": Idiom("visits", _plain, _visits),
    "hired": Idiom("hired", _with_hire, _hired),
    "clock": Idiom("clock", _plain, _clock),
    "couriers": Idiom("couriers", _pairs, _couriers),
    "parcels": Idiom("parcels", _with_reloads, _parcels),
    "reloads": Idiom("reloads", _with_reloads, _stock),
}
