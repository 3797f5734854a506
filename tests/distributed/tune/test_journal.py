import pytest

from lpgtd.errors import InputError
from lpgtd_ray.tune.journal import Terms, open_study

TERMS = Terms(["hash"], "speed", None, None, 100.0, 0.001)


def add_trial(folder, value):
    study = open_study(folder, TERMS)
    study.tell(study.ask(), value)


@pytest.mark.parametrize("tail", [b'{"op_code":4,"wor', b"\0" * 9, b'{"op_code":4,{"op":0}\n{}\n'])
def test_a_tuning_goes_on_after_a_torn_write(tmp_path, tail):
    add_trial(tmp_path, 1.0)
    with (tmp_path / "trials.journal").open("ab") as journal:
        journal.write(tail)
    add_trial(tmp_path, 2.0)
    assert [trial.value for trial in open_study(tmp_path, TERMS).trials] == [1.0, 2.0]
    kept = [path.read_bytes() for path in tmp_path.glob("*.damaged")]
    assert kept == ([tail] if tail.count(b"\n") > 1 else [])


def test_a_journal_of_format_2_has_no_fixed_settings(tmp_path):
    add_trial(tmp_path, 1.0)
    study = open_study(tmp_path, TERMS)
    study.set_user_attr("terms", {k: v for k, v in TERMS._asdict().items() if k != "fixed"})
    study.set_user_attr("format", 2)
    with pytest.raises(InputError, match="other problems or options"):
        open_study(tmp_path, TERMS._replace(fixed={"tabu": 3}))
    assert len(open_study(tmp_path, TERMS).trials) == 1
