import pytest

from lpgtd.errors import InputError
from lpgtd_ray.sweep.problems import find_problems
from support.problems.sweep_samples import DOMAIN, problem_text, write_problems


def lay_out(folder, domains, problems):
    for names, text in ((domains, DOMAIN), (problems, problem_text(1))):
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("problem", "domain", "decoy"),
    [
        ("d/p01.pddl", "d/domain.pddl", "d/p02-domain.pddl"),
        ("d/p01.pddl", "d/p01-domain.pddl", "d/domain.pddl"),
        ("d/p01.pddl", "d/domain_p01.pddl", "d/domain.pddl"),
        ("d/p01-small.pddl", "d/p01-domain.pddl", "d/p02-domain.pddl"),
        ("d/instances/instance-3.pddl", "d/domains/domain-3.pddl", "d/domains/domain-31.pddl"),
        ("d/instances/instance-3.pddl", "d/domain.pddl", "e/domain.pddl"),
        ("d/pfile1", "d/Lamps.PDDL", "e/domain.pddl"),
    ],
)
def test_the_domain_is_found_by_convention(tmp_path, problem, domain, decoy):
    lay_out(tmp_path, [domain, decoy], [problem])
    (found,) = find_problems([tmp_path])
    assert (found.problem, found.domain) == (tmp_path / problem, tmp_path / domain)
    assert found.domain_name == "d"


def test_a_choice_of_domains_is_not_guessed(tmp_path):
    lay_out(tmp_path, ["one.pddl", "two.pddl"], ["p.pddl"])
    assert find_problems([tmp_path])[0].domain is None


@pytest.mark.parametrize("decoy", ["domain.pddl", "p1-domain.pddl", "other.pddl"])
@pytest.mark.parametrize("named", ["lighting.pddl", "domains/lighting.pddl"])
def test_a_problem_gets_the_domain_that_it_names(tmp_path, decoy, named):
    lay_out(tmp_path, [named], ["p1.pddl"])
    (tmp_path / named).write_text(DOMAIN.upper(), "utf-16")
    (tmp_path / decoy).write_text("; (define (domain lamps)\n(define (domain heating))")
    (tmp_path / "p2.pddl").write_text("(define (problem p2) (:init) (:domain heating))")
    assert [each.domain for each in find_problems([tmp_path])] == [
        tmp_path / named,
        tmp_path / decoy,
    ]


def test_a_name_that_no_domain_has_leaves_it_to_convention(tmp_path):
    lay_out(tmp_path, ["domain.pddl", "other.pddl"], [])
    (tmp_path / "p1.pddl").write_text("(define (problem p1) (:domain heating))")
    assert find_problems([tmp_path])[0].domain == tmp_path / "domain.pddl"


def test_a_list_may_have_other_bytes_only_where_it_is_not_read(tmp_path):
    write_problems(tmp_path / "d", 1)
    table = tmp_path / "set.csv"
    table.write_bytes(b"# caf\xe9\nproblem,note\nd/p1.pddl,caf\xe9\n")
    assert len(find_problems([table])) == 1
    table.write_bytes(table.read_bytes().replace(b"note", b"track"))
    with pytest.raises(InputError, match=r"set\.csv:3:14: .*save the file as UTF-8"):
        find_problems([table])


def test_folders_globs_and_files_give_each_problem_once_in_natural_order(tmp_path):
    folder = write_problems(tmp_path / "lamps", 10)
    found = find_problems([f"{tmp_path}/**/p*.pddl", folder, *folder.iterdir()])
    assert [str(problem) for problem in found] == [f"lamps/p{n}" for n in range(1, 11)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("mark", ["\t", ",", ";"])
def test_a_table_names_domains_and_tracks(tmp_path, encoding, mark):
    lay_out(tmp_path, ["a.pddl", "d/domain.pddl"], ["d/p1.pddl", "d/p2.pddl"])
    lines = ["Track|Domain|Problem", "til|a.pddl|d/p2.pddl", "||", "x|| d\\p1.pddl"]
    (tmp_path / "set.csv").write_text("\r\n".join(lines).replace("|", mark), encoding)
    found = [(p.track, p.domain.name, p.name) for p in find_problems([tmp_path / "set.csv"])]
    assert found == [("til", "a.pddl", "p2"), ("x", "domain.pddl", "p1")]


def test_a_missing_file_in_a_list_names_its_line(tmp_path):
    write_problems(tmp_path / "d", 1)
    (tmp_path / "set.txt").write_text("# mine\nd/p1.pddl\nd/p9.pddl\n")
    with pytest.raises(InputError, match=r"set\.txt:3:1: there is no file 'd/p9\.pddl'"):
        find_problems([tmp_path / "set.txt"])


@pytest.mark.parametrize(
    ("path", "cause"),
    [("absent", "no such file"), ("d", "no PDDL problem"), ("d/domain.pddl", "all domain files")],
)
def test_a_path_without_problems_is_an_error(tmp_path, path, cause):
    write_problems(tmp_path / "d", 0)
    with pytest.raises(InputError, match=cause):
        find_problems([tmp_path / path])


def test_the_hash_covers_both_files_and_not_their_place(tmp_path):
    here, there = (write_problems(tmp_path / name / "d", 1) for name in "ab")
    before = find_problems([here])[0].hash
    assert find_problems([there])[0].hash == before
    (here / "domain.pddl").write_text(DOMAIN.replace("2", "3"))
    assert find_problems([here])[0].hash != before


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\nproblem;best;a,b\r\np1.pddl;7,5\r\np2.pddl;\r\np3.pddl;soon",
        '\ufeff"sep=,"\nProblem,Best\np1.pddl,7.5\np2.pddl,-\np3.pddl,soon',
        "sep=|\nbest|problem\n7.5|p1.pddl\n|p2.pddl\nsoon|p3.pddl",
    ],
)
def test_a_list_may_name_its_separator_and_give_best_values(tmp_path, caplog, text):
    listing = write_problems(tmp_path / "lamps", 3) / "list.csv"
    listing.write_text(text)
    assert [problem.best for problem in find_problems([listing])] == [7.5, None, None]
    (warning,) = caplog.messages
    assert "list.csv:5: the best value 'soon'" in warning
