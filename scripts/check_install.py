"""Checks the copy that is installed beside this interpreter. Run it outside the checkout."""

import json
import re
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import lpgtd

BIN = Path(sys.executable).parent
EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "bakery"
DOMAIN, PROBLEM = str(EXAMPLE / "domain.pddl"), str(EXAMPLE / "problem.pddl")


def output(command: str, *arguments: str) -> str:
    return subprocess.check_output([BIN / command, *arguments], text=True)


def check_ray() -> None:
    """Plans until two actors have joined, however long Ray takes to start here."""
    options = ["--workers", "3", "--time-limit", "120", "--json"]
    command = [BIN / "lpgtd-ray", "plan", DOMAIN, PROBLEM, *options]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True) as driver:
        actors = set()
        while len(actors) < 2 and (line := driver.stderr.readline()):
            print(line, end="")
            actors |= set(re.findall(r"runs as pid (\d+)", line)) - {str(driver.pid)}
        driver.terminate()
        result, _ = driver.communicate()
    assert len(actors) == 2, "the workers did not start on Ray"
    assert json.loads(result)["status"] == "solved", result


def main() -> None:
    package = Path(lpgtd.__file__).parent
    assert package.is_relative_to(sys.prefix), f"{package} is not an installed copy"
    for name in ("lpgtd", "lpgtd_ray", "lpgtd_cli"):
        assert (package.with_name(name) / "py.typed").exists(), f"{name} lacks py.typed"
    assert "(kernel compiled)" in output("lpgtd-ray", "--version")
    assert "Plan computed" in output("lpgtd", "-o", DOMAIN, "-f", PROBLEM, "-speed", "-noout")
    output("lpgtd-ray", "plan", DOMAIN, PROBLEM, "--first", "--workers", "1", "--gantt", "a.html")
    assert "class Pane" in Path("a.html").read_text(), "the viewer's script was not installed"
    check_ray()


if __name__ == "__main__":
    main()
