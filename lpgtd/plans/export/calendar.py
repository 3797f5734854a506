"""A plan as an iCalendar file."""

from collections import Counter
from datetime import UTC
from uuid import NAMESPACE_OID, uuid5

from icalendar import Calendar, Event

from lpgtd.pddl.model import Problem
from lpgtd.plans.export.dates import Dates
from lpgtd.plans.export.table import named_arguments
from lpgtd.plans.plan import Plan


def plan_calendar(problem: Problem, plan: Plan, dates: Dates) -> str:
    """Times are in UTC. A step that a later plan has moved keeps its UID, and so its event."""
    calendar, seen = Calendar(version="2.0", prodid="-//lpgtd-ray//plan 1//EN"), Counter[str]()
    for step in plan.steps:
        seen[step.action] += 1
        name = (
            f"{problem.domain_name} {problem.name} {dates.origin} {step.action} {seen[step.action]}"
        )
        start, end = (dates.at(time).astimezone(UTC) for time in (step.start, step.end))
        named = named_arguments(problem, step)
        event = Event()
        event.add("uid", str(uuid5(NAMESPACE_OID, name)))
        event.add("dtstamp", dates.origin)
        event.add("dtstart", start)
        if end > start:
            event.add("dtend", end)
        event.add("summary", step.action[1:-1])
        event.add("description", "\n".join(f"{key}: {value}" for key, value in named.items()))
        calendar.add_component(event)
    return str(calendar.to_ical().decode())
