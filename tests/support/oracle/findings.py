"""Holds what `check` and `audit` say of a task against plans that are known to be valid."""

from lpgtd import check, validate
from lpgtd.audit import audit
from lpgtd.plans.format import format_plan

AUDIT_SECONDS = 0.001


def false_findings(problem, plans):
    """Yields a text for each finding that one of the plans refutes."""
    if not plans:
        return
    report = check(problem)
    for plan in plans:
        for finding in report.findings:
            if _refutes(problem, plan, finding):
                yield f"check says that {finding.message}, despite\n{format_plan(plan)}"
    if report.unsolvable:
        yield f"check proves that there is no plan, despite\n{format_plan(plans[0])}"


def false_faults(problem, plans):
    """Yields a text for each plan that, by the audit, a deduction cuts off."""
    for plan in plans:
        if fault := audit(problem, plan, seconds=AUDIT_SECONDS).fault:
            yield f"audit finds a fault in {fault}, with\n{format_plan(plan)}"


def _refutes(problem, plan, finding):
    subject = set(finding.message.partition(":")[0].replace(",", "").split())
    if finding.kind == "lost-preference":
        return subject.isdisjoint(each.name for each in validate(problem, plan).violations)
    if finding.kind == "idle-action":
        return not subject.isdisjoint(step.name for step in plan.steps)
    if finding.kind == "unused-object":
        objects = set(finding.message.partition(" object")[2].replace(",", "").split())
        return not objects.isdisjoint(name for step in plan.steps for name in step.arguments)
    return False
