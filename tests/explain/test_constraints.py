"""What `check` and a run without a plan say of constraints and preferences."""

import pytest

import lpgtd
from lpgtd.solving import diagnosis
from support.problems.chores import RULES, chores


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("(within 2 (done mop))", "(done mop) cannot hold before 3"),
        ("(always (done dust))", "(done dust) is false in the initial state"),
        ("(sometime (broken mop))", "(broken mop) can never hold"),
        ("(sometime-before (idle) (done mop))", "(idle) holds in the initial state"),
    ],
)
def test_a_constraint_that_can_never_be_met_is_named_with_its_cause(constraint, cause):
    problem = chores(constraints=constraint)
    report = lpgtd.check(problem)
    assert report.unsolvable
    assert f"the constraint {constraint} can never be met: {cause}" in report.findings[0].message
    assert constraint in report.findings[0].position.source_line
    outcome = lpgtd.Run(problem, time_limit=5).finish()
    assert outcome.status is lpgtd.Status.UNSOLVABLE
    assert outcome.findings[0].kind == "unmet-constraint"


def test_constraints_that_fail_together_are_found(monkeypatch):
    monkeypatch.setattr(diagnosis, "SMALL_SECONDS", 4.0)  # enough on a busy machine too
    monkeypatch.setattr(diagnosis, "SMALL_WAIT", 0.1)
    constraints = "(within 3.5 (done mop)) (sometime (done wash)) (within 3.5 (done dust))"
    first = lpgtd.Run(chores(constraints=constraints), time_limit=10).finish().findings[0]
    assert "the constraints (within 3.5 (done mop)) and (within 3.5 (done dust))" in first.message


def test_check_finds_preferences_that_are_lost_or_have_no_weight():
    problem = chores(
        "(preference early (within 1 (done mop))) (preference clean (done wash))",
        metric="(is-violated early)",
    )
    said = {finding.kind: finding.message for finding in lpgtd.check(problem).findings}
    assert said == {
        "lost-preference": "every plan violates the preference early: "
        "(done mop) cannot hold before 3",
        "unweighted-preference": "the metric has no (is-violated clean), "
        "so the planner ignores that preference",
    }


@pytest.mark.parametrize(
    "constraint",
    [
        "(sometime (tidy mop))",
        "(forall (?c - chore) (within 20 (tidy ?c)))",
        "(sometime-after (idle) (or (tidy mop) (broken mop)))",
        "(at end (spotless))",
        "(preference neat (sometime (spotless)))",
    ],
)
def test_a_derived_predicate_may_hold_although_only_a_constraint_reads_it(constraint):
    problem = chores(constraints=constraint, rules=RULES)
    report = lpgtd.check(problem)
    assert not report.unsolvable
    assert {finding.kind for finding in report.findings} <= {"unweighted-preference", "never-added"}
    assert lpgtd.plan(problem, first=True) is not None


def test_a_derived_predicate_that_comes_too_late_for_a_constraint_is_named():
    report = lpgtd.check(chores(constraints="(within 2 (tidy mop))", rules=RULES))
    assert "(tidy mop) cannot hold before 3" in report.findings[0].message
