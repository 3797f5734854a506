"""Files as people save them, and the errors that their mistakes give."""

import gzip
import json
import random
import re

import pytest

from lpgtd.errors import InputError, UnsupportedError
from lpgtd.pddl import load, located, parse, syntax, text
from lpgtd.pddl.document import Document
from lpgtd.plans.format import read_plan
from lpgtd_ray.config import read_config
from support.problems.pddl_samples import DOMAIN, PROBLEM, edited

GOAL = "(and (at box york))"
MANY = " ".join(f"?v{n}" for n in range(100))
SAVED = {
    "upper case": lambda s: s.upper().encode(),
    "UTF-8 mark": lambda s: s.encode("utf-8-sig"),
    "UTF-16": lambda s: s.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big end first": lambda s: ("\ufeff" + s).encode("utf-16-be"),
    "any bytes in a comment": lambda s: b";" + bytes(range(14, 256)) + b"\0\n" + s.encode(),
    "Latin-1 comment": lambda s: "; café \x85 (\n".encode("latin-1") + s.encode(),
    "mark and Latin-1": lambda s: b"\xef\xbb\xbf; \xe9\n" + s.encode(),
    "CR": lambda s: s.replace("\n", " ; note\r").encode(),
    "no-break spaces": lambda s: s.replace(" ", "\xa0").encode(),
    "DOS end mark": lambda s: s.encode() + b"\x1a",
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_the_way_of_saving_makes_no_difference(tmp_path, save):
    (tmp_path / "d").write_bytes(save(DOMAIN))
    (tmp_path / "p").write_bytes(save(PROBLEM))
    assert load(tmp_path / "d", tmp_path / "p") == parse(DOMAIN, PROBLEM)


@pytest.mark.parametrize(
    ("name", "encoding", "place"),
    [
        ("\u5de5\u5834", "shift_jis", "3:21"),
        ("\u00e5re", "mac_roman", "3:21"),
        ("\u00e5re", "cp1252", "3:21"),
        ("york", "utf-16-le", "1:2"),
        ("york", "utf-32", "1:1"),
    ],
)
def test_other_bytes_in_a_name_are_refused(tmp_path, name, encoding, place):
    (tmp_path / "d").write_text(DOMAIN)
    (tmp_path / "p").write_bytes(PROBLEM.replace("york", name).encode(encoding))
    with pytest.raises(InputError, match=f"p:{place}: .*save the file as UTF-8"):
        load(tmp_path / "d", tmp_path / "p")
    (tmp_path / "p").write_bytes(PROBLEM.replace("york", name).encode("utf-16"))
    assert name in load(tmp_path / "d", tmp_path / "p").objects["town"]


@pytest.mark.parametrize(
    ("read", "good", "bad"),
    [
        (read_plan, b"; caf\xe9\n0: (go a) ; \0\xff\n", b"1: (go caf\xe9)"),
        (read_plan, b"caf\xe9\n;;;; Solution Found\n", b"1: (go caf\xe9)"),
        (read_config, b"version = 1 # caf\xe9\n[settings]\n", b"search = 'caf\xe9'"),
    ],
)
def test_plans_and_settings_are_decoded_alike(tmp_path, read, good, bad):
    (tmp_path / "file").write_bytes(good)
    read(tmp_path / "file")
    (tmp_path / "file").write_bytes(good + bad)
    with pytest.raises(InputError, match=r"file:3:\d+: .*save the file as UTF-8"):
        read(tmp_path / "file")


def test_unreadable_files(tmp_path, monkeypatch):
    (tmp_path / "packed").write_bytes(gzip.compress(DOMAIN.encode()))
    for name, cause in [("absent", "cannot read"), (".", "cannot read"), ("packed", "compressed")]:
        with pytest.raises(InputError, match=cause):
            load(tmp_path / name, tmp_path / name)
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="larger than the limit"):
        text.read_text(tmp_path / "packed")


# The mistake is made by replacing the first text with the second. "^" marks where it is reported.
MISTAKES = [
    ("(open ?t) (inc", "(^opne ?t) (inc", 'unknown predicate "opne"; did you mean "open"?'),
    (GOAL, "(at box ^yrok)", 'unknown object "yrok"; did you mean "york"?'),
    (GOAL, "(at ^x york)", 'unknown object "x"'),
    (GOAL, "(^within box york)", 'unknown predicate "within"'),
    (GOAL, "^(at box)", '"at" takes 2 arguments, not 1'),
    (GOAL, "(at ^york york)", '"york" is not of type "vehicle" or "parcel"'),
    (GOAL, "(^fuel v)", '"fuel" is a function'),
    (GOAL, "(open hub) ^(open york)", 'is an "and" missing?'),
    (GOAL, "^(at end (open hub))", "belongs only around"),
    (GOAL, "(> ^?duration 1)", "only in the conditions and effects of a durative action"),
    (GOAL, "(not " * 101 + "^(open hub)" + ")" * 101, "nested deeper than the limit of 100"),
    (GOAL, f"(forall ({MANY}) (not ^(open hub)))", "nested deeper"),
    ("(?t - town)", f"({MANY} ^?t - town)", "the limit of 100 variables"),
    ("(open ?b)", "(open ^?v)", '"?v" is not of type "town"'),
    ("(open ?b)", "(open ^?bb)", 'unknown variable "?bb"; did you mean "?b"?'),
    ("v - van", "v -^vann", 'unknown type "vann"; did you mean "van"?'),
    ("town parcel)", "town parcel - object ^vehicle - van)", "its own supertype"),
    ("(?t - town)", "(?t ^?t - town)", "declared twice"),
    ("(:goal", "(^:gaol", 'did you mean ":goal"?'),
    (":adl", "^:typin", 'did you mean ":typing"?'),
    (":condition", "^:precondition", 'did you mean ":condition"?'),
    ("maximize", "^maximise", 'did you mean "maximize"?'),
    ("action drive", "action ^unlock", "a second action"),
    ("(over all (open ?b))", "^(open ?b)", 'needs "at start", "over all" or "at end"'),
    ("(at start (not (at ?v ?a)))", "^(not (at ?v ?a))", 'needs "at start" or "at end"'),
    ("start (at ?p ?a)) (at end ", "end (at ?p ?a)) (at start ^", "comes later"),
    ("(increase (toll) 1)", "^(= (toll) 1)", 'did you mean "assign"?'),
    ("(open ?t) (inc", "^(remote ?t) (inc", "cannot change the derived predicate"),
    (
        "(:derived (remote ?t - town) (not (linked hub ?t)",
        "^(:derived (remote ?t) (not (remote ?t)",
        "stratified",
    ),
    ("(= (toll) 0)", "(= (^open hub) 1)", '"open" is a predicate'),
    ("(at end (> (fuel ?v) 0))", "(at end (open ?a) ^(open ?b))", '"at end" holds one formula'),
    ("(at end (at ?p ?b))", "(at end (at ?p ?b) ^(open ?b))", 'is an "and" missing?'),
    ("(at 2 (open york))", "(at 2 (open york) ^(open hub))", 'is an "and" missing?'),
    ("(= (toll) 0)", "(= (toll) ^nan)", "expected a number"),
    ("(= (toll) 0)", "(= (toll) ^1e999)", "too large"),
    ("(road hub york)", "(road hub york) ^(not (road hub york))", "both true and false"),
    ("(at 2 (open", "(at ^noon (open", "expected a time"),
    ("(total-time)))", "(total-time))) ^(:metric minimize (toll))", "differs"),
    ("(imply (remote ?t) (not (= ?t hub)))", "^(imply (remote ?t) (open ?t)", "before :effect"),
    ("(not (= ?t hub)))", "(not (= ?t hub)))^)", '")" too many before :effect'),
    ("(:objects v - van york - town box - parcel)", "^(:objects v", "not closed before :init"),
    ("(total-time))))", "(total-time))))^)", "closes nothing"),
    ("(:goal", "(:constraints ^(alwys (open hub))) (:goal", 'did you mean "always"'),
    ("(:goal", "(:constraints (within ^soon (open hub))) (:goal", "expected a time"),
    ("(:goal", "(:constraints ^(hold-during 5 2 (open hub))) (:goal", "ends before it begins"),
    ("(total-time))))", "(is-violated ^late))))", 'unknown preference "late"'),
    ("(* 0.5 ?duration)", "^(is-violated late)", "only in the metric"),
    ("(* 0.5 ?duration)", "(* 0.5 ^#t)", "has no time tag"),
]
FEATURES = [
    (GOAL, "(not (^preference early (open hub)))", "preferences under"),
    (GOAL, "(^within 5 (open hub))", "outside :constraints"),
    ("(:goal", "(:constraints (always (^sometime (open hub)))) (:goal", "inside formulas"),
    ("(:action", "(^:process", "processes"),
    ("(:action", "(^:event", "events"),
    (
        "(at end (decrease (fuel ?v) (* 0.5 ?duration)))",
        "^(decrease (toll) (* #t #t))",
        "other than #t times a rate",
    ),
    ("(toll))\n  (:der", "^(toll) - town)\n  (:der", "values are objects"),
    ("(* 0.5 ?duration)", "(^sqrt (toll))", "mathematical functions"),
    ("(= (toll) -3)", "^(increase (toll) 3)", "timed numeric changes"),
]


@pytest.mark.parametrize("case", MISTAKES + FEATURES, ids=lambda case: case[2])
def test_an_error_gives_place_and_cause(case):
    old, new, cause = case
    with pytest.raises(InputError) as raised:
        edited(old, new.replace("^", ""))
    file, source = ("domain", DOMAIN) if old in DOMAIN else ("problem", PROBLEM)
    lines = enumerate(source.replace(old, new).split("\n"), 1)
    number, line = next((number, line) for number, line in lines if "^" in line)
    assert str(raised.value).startswith(f"{file}:{number}:{line.index('^') + 1}: ")
    assert raised.value.position.source_line == line.replace("^", "")
    assert cause in raised.value.cause
    assert isinstance(raised.value, UnsupportedError) == (case in FEATURES)


@pytest.mark.parametrize(
    ("domain", "problem", "message"),
    [
        (PROBLEM, DOMAIN, "domain:1:9: the files are swapped"),
        (DOMAIN, DOMAIN, "problem:1:9: expected a problem, but this file defines a domain"),
        (DOMAIN, "; nothing", "problem:1:1: expected a problem, but this file is empty"),
        (DOMAIN, "0.0: (unlock hub)", "problem:1:1: expected .define"),
        ("(define (domain mail))", PROBLEM, 'is for the domain "post", not "mail"'),
        (DOMAIN, "(" * 50_000 + ")" * 50_000, "problem:1:1: expected .define"),
    ],
    ids=["swapped", "two domains", "empty", "plan", "other domain", "parentheses"],
)
def test_wrong_files_are_recognised(domain, problem, message):
    with pytest.raises(InputError, match=message):
        parse(domain, problem)


def test_messages_hold_no_control_characters():
    with pytest.raises(InputError) as raised:
        edited(GOAL, "(open \x1b[2j)")
    assert r'"\x1b[2j"' in str(raised.value)


def test_the_shared_error_cases(shared):
    cases = {path.parent: json.loads(path.read_text()) for path in shared.glob("cases/*/*.json")}
    for folder, expect in cases.items():
        if expect["outcome"] == "input-error":
            place = f"{expect['file']}:{expect['line']}:.*{expect['mentions']}"
            with pytest.raises(InputError, match=place):
                load(folder / "domain.pddl", folder / "problem.pddl")


def mutated(source, rng):
    """Words and whole groups are dropped, doubled and exchanged; now and then the text is cut."""
    tokens = re.findall(r"[()]|[^\s()]+", source)
    odd = ["()", "(())", "-", "?", "#t", "either", "1e400", ";", "İ", "(-)", "(+)", "(at)", ":x"]
    for _ in range(rng.randint(1, 3)):
        target, other = (_span(tokens, rng) for _ in range(2))
        choices = [[], tokens[other], tokens[target] * 2, [rng.choice(odd)]]
        tokens[target] = rng.choice([*choices, ["(", *tokens[target], ")"]])
        tokens = tokens or ["x"]
    result = " ".join(tokens)
    return result[: rng.randrange(len(result))] if rng.random() < 0.03 else result


def _span(tokens, rng):
    start, depth = rng.randrange(len(tokens)), 0
    if tokens[start] == ")" and rng.random() < 0.9:
        start = 1
    for end in range(start, len(tokens)):
        depth += (tokens[end] == "(") - (tokens[end] == ")")
        if depth <= 0:
            return slice(start, end + 1)
    return slice(start, start + 1)


@pytest.mark.parametrize("seed", range(4))
def test_mutated_text_parses_or_gives_a_located_error(seed):
    rng, accepted = random.Random(seed), 0
    for _ in range(500):
        texts = [DOMAIN, PROBLEM]
        which = rng.randrange(2)
        texts[which] = mutated(texts[which], rng)
        try:
            parse(*texts)
        except InputError as error:
            assert error.position is not None, error
        else:
            accepted += 1
    assert 0 < accepted < 500


def nodes_of(group):
    for node in group:
        yield node
        if isinstance(node, list):
            yield from nodes_of(node)


@pytest.mark.parametrize("seed", range(2))
def test_both_readers_agree_on_the_tree_and_on_its_places(seed):
    rng, balanced = random.Random(seed), 0
    gaps = [" ", " ", "\n", "\t", "\xa0", "\x1c", " ; a (comment\n", ";)\n", ""]
    for _ in range(60):
        words = mutated(rng.choice([DOMAIN, PROBLEM, PROBLEM.upper()]), rng).split(" ")
        source = syntax.Source("file", "".join(word + rng.choice(gaps) for word in words))
        if syntax.read(source.text) is None:
            with pytest.raises(InputError, match=r'^file:\d+:\d+: .*"[()]"'):
                Document(source)
            continue
        balanced += 1
        document, tree = Document(source), located.read_form(f"({source.text}\n)")
        assert document.forms == tree
        document.tell_letters_apart()
        pairs = list(zip(nodes_of(document.forms), nodes_of(tree), strict=True))
        for plain, placed in rng.sample(pairs, min(len(pairs), 8)):
            expected = text.position_at(source.text, placed.offset - 1, "file")
            assert document.position(plain) == expected
    assert 0 < balanced < 60
