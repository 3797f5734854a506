import pytest

from namespaces import Namespace
from workloads import couriers, written


@pytest.fixture
def busy(tmp_path):
    """The files of a problem that is soon solved and never finished."""
    return written(tmp_path, couriers())


@pytest.fixture
def namespace():
    with Namespace() as made:
        yield made
