"""The version with the commit that the code came from, such as `0.2.0+g1a2b3c4d5e6f`.

setup.py runs this file without the package, so it imports only the standard library at the top.
"""

import re
import subprocess
from functools import cache
from pathlib import Path

STAMP = Path(__file__).with_name("commit.txt")  # a placeholder in a clone
_DIGITS = 12


@cache
def commit() -> str:
    """The commit, with `.dirty` if tracked files differ from it. Empty if it is unknown."""
    stamp, root = STAMP.read_text().strip(), STAMP.parents[1]
    if not stamp.startswith("$"):
        digits, dot, state = stamp.partition(".")
        return digits[:_DIGITS] + dot + state
    # Without `.git` here, git would answer for some repository around us.
    return _checked_out(root) if (root / ".git").exists() else ""


def _checked_out(root: Path) -> str:
    # Taking no lock keeps the user's own git commands from failing meanwhile.
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "-uno"]
    try:
        status = subprocess.run(command, cwd=root, capture_output=True).stdout
    except OSError:
        return ""
    head = re.search(rb"^# branch.oid ([0-9a-f]+)$", status, re.MULTILINE)
    dirty = any(not line.startswith(b"#") for line in status.splitlines())
    return head[1][:_DIGITS].decode() + ".dirty" * dirty if head else ""


def full_version() -> str:
    from lpgtd import __version__

    return f"{__version__}+g{commit()}" if commit() else __version__


def is_ours(version: str) -> bool:
    """Whether a full version has our release and, if both commits are known, our commit."""
    from lpgtd import __version__

    release, _, theirs = version.partition("+g")
    commits = {each.removesuffix(".dirty") for each in (theirs, commit()) if each}
    return release == __version__ and len(commits) <= 1
