"""Ctrl-C while a command is still being imported."""

import subprocess
import sys

import pytest

from lpgtd_cli.exits import Exit

SCRIPT = """
import sys
from lpgtd_cli import launch

class Interrupt:
    def find_spec(self, name, *_):
        if name == {module!r}:
            raise KeyboardInterrupt

sys.meta_path.insert(0, Interrupt())
launch.{command}()
"""


@pytest.mark.parametrize("command", ["lpgtd_ray", "lpgtd"])
@pytest.mark.parametrize("module", ["lpgtd", "lpgtd_cli.exits"])
def test_it_ends_without_a_traceback(command, module):
    script = SCRIPT.format(module=module, command=command)
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (Exit.GAVE_UP, "interrupted\n")
