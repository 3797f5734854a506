"""Checks the copy that is installed beside this interpreter. Run it outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import lpgtd

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "bakery"
DOMAIN, PROBLEM = str(EXAMPLE / "domain.pddl"), str(EXAMPLE / "problem.pddl")


def output(command: str, *arguments: str) -> str:
    program = Path(sys.executable).with_name(command)
    return subprocess.check_output([program, *arguments], text=True)


def main() -> None:
    package = Path(lpgtd.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not an installed copy"
    for name in ("lpgtd", "lpgtd_ray", "lpgtd_cli"):
        assert (package.with_name(name) / "py.typed").exists(), f"{name} lacks py.typed"
    assert "(kernel compiled)" in output("lpgtd-ray", "--version")
    assert "Plan computed" in output("lpgtd", "-o", DOMAIN, "-f", PROBLEM, "-speed", "-noout")

    options = ["--workers", "2", "--time-limit", "15", "--json"]
    run = json.loads(output("lpgtd-ray", "plan", DOMAIN, PROBLEM, *options))
    assert run["status"] == "solved", run
    assert len({worker["pid"] for worker in run["workers"] if worker["steps"]}) >= 2, run["workers"]


if __name__ == "__main__":
    main()
