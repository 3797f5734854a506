"""A command line that cannot be parsed leaves no earlier result under the names that it gives."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from lpgtd_cli.exits import UsageError
from lpgtd_cli.outputs.names import Names, chart_names, classic_names, plan_names
from lpgtd_cli.outputs.writer import Outputs

_NAMES: dict[str, Callable[[Path], Names]] = {"--out": plan_names, "--gantt": chart_names}


def clear_after_refusal(arguments: list[str], flags: Iterable[str]) -> None:
    """For `lpgtd-ray`, whose command has these flags."""
    words = [
        part for word in arguments for part in (word.split("=", 1) if word[:2] == "--" else [word])
    ]
    for flag in _NAMES.keys() & flags:
        value, others = _split(words, flag)
        if value:
            _clear(_NAMES[flag](Path(value)), map(Path, others))


def clear_after_classic_refusal(words: list[str]) -> None:
    """For `lpgtd`."""
    out, others = _split(words, "-out")
    problem, folder = _split(words, "-f")[0], _split(words, "-p")[0]
    if (out or problem) and "-noout" not in words:
        paths = (Path(base, word) for word in others for base in ("", folder))
        _clear(classic_names(out, Path(problem)), paths)


def _split(words: list[str], flag: str) -> tuple[str, list[str]]:
    """The flag's last value, which is empty if there is none, and all other words."""
    places = [place for place in range(1, len(words)) if words[place - 1] == flag]
    if not places:
        return "", words
    return words[places[-1]], words[: places[-1]] + words[places[-1] + 1 :]


def _clear(names: Names, others: Iterable[Path]) -> None:
    """Any other word may be meant as an input. If one is among the names, all stay as they are."""
    with suppress(UsageError), Outputs() as outputs:
        outputs.claim(names, others)
