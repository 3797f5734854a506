"""The flags of `lpgtd-ray plan`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from lpgtd_cli import options as shared
from lpgtd_cli.exits import UsageError, exit_at_once
from lpgtd_cli.outputs.names import plan_names
from lpgtd_cli.outputs.writer import Outputs

EPILOG = """\b
Examples:
  lpgtd-ray plan domain.pddl problem.pddl --first
  lpgtd-ray plan domain.pddl problem.pddl --time-limit 300 --out best.plan
  lpgtd-ray plan domain.pddl changed.pddl --from-plan best.plan --now 600

Exit status: 0 there is a plan, 2 usage, 11 proved unsolvable, 12 gave up, 22 out of memory,
23 out of time, 31 bad input, 34 unsupported PDDL, 1 internal error.
"""

Domain = Annotated[Path, typer.Argument(metavar="DOMAIN", help="The PDDL domain file.")]
Problem = Annotated[Path, typer.Argument(metavar="PROBLEM", help="The PDDL problem file.")]
NoShare = Annotated[
    bool,
    typer.Option(
        "--no-share", help="Workers exchange no bounds and no plans. This is for comparison."
    ),
]
FromPlan = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Start from this plan. With --now, keep its past and change as little as can be.",
    ),
]
Pin = Annotated[
    list[str] | None,
    typer.Option(metavar="NAMES", help="Keep the old plan's steps that have all these names."),
]
ChangePrice = Annotated[
    float | None,
    typer.Option(
        metavar="P",
        callback=shared.not_negative,
        help="What moving or reassigning an old step costs, in units of the metric.",
    ),
]
Patience = Annotated[
    float | None,
    typer.Option(
        metavar="S",
        callback=shared.not_negative,
        help="Stop after S seconds without a better plan.",
    ),
]
Gap = Annotated[
    float | None,
    typer.Option(
        metavar="G",
        callback=shared.not_negative,
        help="Stop once the plan is proved within this share of the best, such as 0.02.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Write each better plan to FILE.1, FILE.2, ... and keep the best in FILE.",
    ),
]
Gantt = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Draw the best plan with its time windows, as .svg or .html."
    ),
]
Json = Annotated[
    bool,
    typer.Option("--json", help="Print one JSON object: the plan and the run."),
]
Quiet = Annotated[
    bool,
    typer.Option("--quiet", help="Show no progress, only faults."),
]
Verbose = Annotated[
    bool,
    typer.Option("--verbose", help="Also show each grounding stage, and what each move gained."),
]


def plan(
    domain: Domain,
    problem: Problem,
    time_limit: shared.TimeLimit = 30.0,
    first: shared.First = False,
    solutions: shared.Solutions = None,
    patience: Patience = None,
    gap: Gap = None,
    memory_limit: shared.MemoryLimit = None,
    workers: shared.Workers = None,
    address: shared.Address = None,
    no_share: NoShare = False,
    search: shared.Search = None,
    seed: shared.Seed = 1,
    noise: shared.Noise = None,
    tabu: shared.Tabu = None,
    assignments: shared.Set = None,
    config: shared.Config = None,
    epsilon: shared.Epsilon = 0.001,
    from_plan: FromPlan = None,
    no_explain: Annotated[
        bool,
        typer.Option("--no-explain", help="Leave all the time to search, even without a plan."),
    ] = False,
    origin: shared.Origin = None,
    unit: shared.Unit = None,
    zone: shared.Zone = None,
    now: shared.Now = None,
    actuals: shared.Actuals = None,
    pin: Pin = None,
    change_price: ChangePrice = None,
    out: Out = None,
    gantt: Gantt = None,
    json: Json = False,
    quiet: Quiet = False,
    verbose: Verbose = False,
) -> None:
    """Find a plan, and go on improving it.

    It ends when the time is up or the plan is proved optimal.
    The best plan goes to stdout and progress to stderr. Ctrl-C stops early with the best so far.
    Workers take the values of --noise, --tabu and --config in turn; --set holds for all.
    """
    gc.disable()  # until search begins: imports, parsing and grounding leave little garbage
    with Outputs() as outputs:
        # This comes before the slow imports, during which the run may be killed.
        if out:
            from_plan = outputs.claim(
                plan_names(out), [domain, problem, config, gantt, actuals], from_plan
            )
        if gantt:
            outputs.claim_chart(gantt, [domain, problem, config, from_plan, actuals])
        from lpgtd_cli.plan.job import PlanCommand, Request
        from lpgtd_ray.options import Options
        from lpgtd_ray.portfolio import Portfolio

        if first and solutions not in (None, 1):
            raise UsageError(f"--first stops at one plan and --solutions at {solutions}: give one")
        if from_plan is None and (pin or now is not None or change_price is not None):
            raise UsageError("--now, --pin and --change-price need --from-plan")
        if actuals and now is None:
            raise UsageError("--actuals needs --now")
        portfolio = Portfolio(
            search=search,
            noise=shared.setting_values("noise", noise),
            tabu=shared.setting_values("tabu", tabu),
            fixed=shared.fixed_settings(assignments, search=search, noise=noise, tabu=tabu),
        )
        options = Options(
            time_limit=time_limit,
            solutions=1 if first else solutions,
            workers=workers,
            address=shared.cluster_address(address),
            seed=seed,
            portfolio=portfolio,
            share=not no_share,
            epsilon=epsilon,
            memory_limit_mb=memory_limit,
            now=now,
            pinned=pin or (),
            change_price=change_price,
            patience=patience,
            gap=gap,
            explain=not no_explain,
        )
        request = Request(
            domain,
            problem,
            config,
            from_plan,
            actuals,
            out,
            json,
            quiet,
            verbose,
            shared.dates_of(origin, unit, zone),
        )
        status = PlanCommand(request, options, outputs).run()
    exit_at_once(status)
