"""All trials of a tuning as a table, and which settings mattered."""

import warnings

import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances
from optuna.trial import TrialState

from lpgtd.plans.export.table import csv_text
from lpgtd_ray.report.tables import Table
from lpgtd_ray.tune.space import rounded

TRIALS = "trials.csv"
LEAST_TRIALS = 15  # for importances


def trials_text(study: optuna.Study) -> str:
    """`loss` is the mean logarithm of the ratio to the default, over so many `runs`."""
    trials = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    names = list(trials[0].params) if trials else []
    rows = (
        [t.number, t.value, len(t.intermediate_values), *map(rounded(t.params).get, names)]
        for t in trials
    )
    return csv_text([["trial", "loss", "runs", *names], *rows])


def importances(study: optuna.Study) -> Table | None:
    """None with few trials, or a single setting."""
    trials = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])[1:]
    if len(trials) < LEAST_TRIALS or len(trials[0].params) < 2:
        return None
    proposals = optuna.create_study()  # the default may lie outside their ranges
    proposals.add_trials(trials)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shares = get_param_importances(proposals, evaluator=PedAnovaImportanceEvaluator())
    note = "By how far the best tenth of the trials differ from all in each (PED-ANOVA)."
    rows = [(name, f"{share:.0%}") for name, share in shares.items()]
    return Table("What mattered", ("setting", "share"), rows, note)
