"""All that grounding, search, `check` and `audit` claim of a random task must be true.

No known plan may be missed.

LPGTD_SEEDS=0:5000 runs other seeds than the usual few.
"""

import os

import pytest

from support.oracle.claims import Claims
from support.oracle.known_tasks import known_task

# Kinds of task that the first seeds lack.
RARE = (1492, 3816, 6850, 6949, 9123, 10705, 11155, 12890, 14789, 15125, 19442, 400917)
SEEDS = (*range(*map(int, os.environ.get("LPGTD_SEEDS", "0:100").split(":"))), *RARE)


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_are_valid_and_as_good_as_any_known_and_proofs_are_true(seed):
    task = known_task(seed)
    claims = Claims(task, seed)
    faults = [*(f"{kind}: {text}" for kind, text in claims.faults()), *claims.false_reports()]
    assert not faults, "\n\n".join([*faults, task.domain_text, task.problem_text])
