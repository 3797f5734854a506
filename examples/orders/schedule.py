"""From a table of orders to a dated schedule, without PDDL. It needs the extra `up`."""

import csv
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

from unified_planning.model.scheduling import SchedulingProblem
from unified_planning.shortcuts import LE, OneshotPlanner, get_environment

ORIGIN, MINUTE = datetime(2027, 3, 22, 8), timedelta(minutes=1)
STATIONS = {"cut": 1, "sew": 2, "pack": 1}  # how many of each there are

problem = SchedulingProblem("sailmaker")
stations = {name: problem.add_resource(name, count) for name, count in STATIONS.items()}
with Path(__file__).with_name("orders.csv").open(encoding="utf-8-sig") as file:
    for row in csv.DictReader(file):
        stages = [
            problem.add_activity(f"{name} {row['order']}", int(row[name])) for name in stations
        ]
        for stage, station in zip(stages, stations.values(), strict=True):
            stage.uses(station)
        for earlier, later in pairwise(stages):
            problem.add_constraint(LE(earlier.end, later.start))
        stages[-1].add_deadline((datetime.fromisoformat(row["due"]) - ORIGIN) // MINUTE)

get_environment().factory.add_engine("lpgtd-ray", "lpgtd_ray.up", "LpgtdEngine")
with OneshotPlanner(name="lpgtd-ray", params={"first": False, "patience": 1}) as planner:
    result = planner.solve(problem)
if result.plan is None:
    raise SystemExit(result.log_messages[0].message)

dates = {
    point: ORIGIN + value.constant_value() * MINUTE
    for point, value in result.plan.assignment.items()
}
for activity in sorted(problem.activities, key=lambda each: dates[each.start]):
    print(f"{dates[activity.start]:%a %d %b %H:%M} to {dates[activity.end]:%H:%M}  {activity.name}")
