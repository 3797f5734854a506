from pathlib import Path

import pytest

from lpgtd.grounding import driver
from lpgtd.task_checks import check_task
from support.problems.workloads import couriers, written
from support.processes.namespaces import Namespace

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def checked_tasks():
    """Checks the invariants of every Task that a test grounds in this process."""
    indexed = driver._indexed

    def checked(task):
        task = indexed(task)
        check_task(task)
        return task

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "_indexed", checked)
        yield


@pytest.fixture(scope="session")
def shared():
    """The competition problems and cases, which are not part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture
def busy(tmp_path):
    """The files of a problem that is soon solved and never finished."""
    return written(tmp_path, couriers())


@pytest.fixture
def namespace():
    with Namespace() as made:
        yield made
