"""What is wrong but has a clear meaning is read, with a warning that has a position."""

import subprocess
import sys

import pytest

from lpgtd.errors import InputError
from lpgtd.pddl import document, load, parse
from support.problems.pddl_samples import DOMAIN, PROBLEM, edited

# The first text is replaced with the second. "^" marks where the warning points.
WARNINGS = [
    ("(= (toll) 0)", "(= (toll) 0) ^(= (toll) 1)", "repeated-value", "initial value 0: the last"),
    ("(= (toll) 0)", "(= (toll) 0) (= ^(tol) 0)", "undeclared-function", 'did you mean "toll"?'),
    ("(= (toll) 0)", "(= (toll) 0) (= ^(wind hub) 3)", "undeclared-function", "is not declared"),
    ("(road ?a ?b - town)", "(road ?a ?b - town) ^(tag ?n - int)", "unused-declaration", '"int"'),
    ("(:domain post)", "^(:domain mail)", "other-domain", 'for the domain "mail", not "post"'),
    ("(at 2 (open", "^(at -2 (open", "past-literal", "the time -2 is in the past"),
    (":parameters (?t - town)", ":vars ^(?t - town)", "vars", "further parameters"),
]


@pytest.mark.parametrize(("old", "new", "kind", "words"), WARNINGS)
def test_a_warning_gives_place_and_cause(old, new, kind, words, caplog):
    (warning,) = edited(old, new.replace("^", "")).warnings
    file, source = ("domain", DOMAIN) if old in DOMAIN else ("problem", PROBLEM)
    lines = enumerate(source.replace(old, new).split("\n"), 1)
    number, line = next((number, line) for number, line in lines if "^" in line)
    assert warning.kind == kind
    assert words in warning.message
    assert caplog.messages == [f"{file}:{number}:{line.index('^') + 1}: warning: {warning.message}"]


def test_the_last_initial_value_wins():
    assert edited("(= (toll) 0)", "(= (toll) 0) (= (toll) 5)").values["toll"] == {(): 5}
    assert not edited("(= (toll) 0)", "(= (toll) 0) (= (toll) 0)").warnings


def test_changes_in_the_past_are_made_in_their_order():
    past = """(at -1 (not (road hub york))) (at -1 (open hub)) (at -1 (not (open hub)))
              (at -2 (= (fuel v) 3)) (at -5 (= (fuel v) 4)) (at -3 (road hub york))"""
    problem = edited("(= (toll) 0)", f"(= (toll) 0) {past}")
    assert "road" not in problem.atoms
    assert problem.atoms["open"] == (("hub",),)
    assert problem.values["fuel"] == {("v",): 3}
    assert problem.timed == parse(DOMAIN, PROBLEM).timed


def test_vars_follow_the_parameters():
    problem = edited("(?v - vehicle ?a ?b - town)", "(?v - vehicle) :vars (?a ?b - town)")
    assert problem == parse(DOMAIN, PROBLEM)
    with pytest.raises(InputError, match="declared twice"):
        edited(":parameters (?t - town)", ":parameters (?t - town) :vars (?t - town)")


def test_a_counter_starts_at_zero_unless_a_step_reads_it():
    unset = PROBLEM.replace("(= (toll) 0)", "").replace("(- (fuel v) (total-time))", "(toll)")
    problem = parse(DOMAIN, unset)
    assert problem.values["toll"] == {(): 0}
    assert str(problem.warnings[0]).startswith("domain:7:66: the counter (toll) has no initial")
    for old, new in [("(> (fuel ?v) 0)", "(> (toll) 0)"), ("(* 0.5 ?duration)", "toll")]:
        assert "toll" not in parse(DOMAIN.replace(old, new), unset).values
    assert "toll" not in parse(DOMAIN, unset.replace("(at box york)", "(> (toll) 1)")).values


def test_a_fault_that_repeats_is_shown_three_times():
    problem = edited("(= (toll) 0)", " ".join(f"(= (toll) {n})" for n in range(50)))
    assert len(problem.warnings) == 3
    assert problem.warnings[-1].message.endswith("(and 46 more of this kind)")


@pytest.mark.parametrize(
    "new", ["(road hub york) oops", "(road hub yrok)", "(road hub york))", "(road (hub york)"]
)
def test_a_large_file_gives_the_same_error(new, monkeypatch):
    messages = []
    for limit in (10**6, 0):
        monkeypatch.setattr(document, "LARGE_TEXT", limit)
        monkeypatch.setattr(document, "LARGE_GROUPS", limit)
        with pytest.raises(InputError) as raised:
            edited("(road hub york)", new)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]


def test_clean_input_does_not_import_lark():
    program = (
        f"import sys, lpgtd; lpgtd.parse({DOMAIN!r}, {PROBLEM!r}); print('lark' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


@pytest.mark.parametrize("name", ["pathways-metric-time", "markettrader"])
def test_competition_files_that_need_it_are_read(shared, name):
    domain = shared / "hard" / name / "domain.pddl"
    problems = [load(domain, path) for path in domain.parent.glob("p*.pddl")]
    assert any(problem.warnings for problem in problems)
