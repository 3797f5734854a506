"""Chooses problems by command-line filters."""

import argparse
from fnmatch import fnmatch

from lpgtd.errors import InputError
from lpgtd_ray.sweep.problems import ProblemFiles, find_problems


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="folders, globs, files or lists")
    only = parser.add_argument_group("filters; patterns are as in the shell")
    only.add_argument("--standard", choices=["yes", "no"], help="the list's `standard` column")
    only.add_argument("--track", nargs="+", default=["*"], help="the list's `track` column")
    only.add_argument("--domain", nargs="+", default=["*"], help="the folder's name")
    only.add_argument("--problem", nargs="+", default=["*"], help="as in 'depots-*/p0?'")


def selected(options: argparse.Namespace) -> list[ProblemFiles]:
    problems = [
        problem
        for problem in find_problems(options.paths)
        if options.standard in (None, problem.labels.get("standard"))
        and any(fnmatch(problem.track or "", pattern) for pattern in options.track)
        and any(fnmatch(problem.domain_name, pattern) for pattern in options.domain)
        and any(fnmatch(str(problem), pattern) for pattern in options.problem)
    ]
    if not problems:
        raise InputError("no problem passes these filters")
    return problems
