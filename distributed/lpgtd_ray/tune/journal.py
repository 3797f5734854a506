"""The journal of a tuning folder: an Optuna study whose attributes say what is being tuned.

Trial 0 is the default. It records the defaults and the ranges that the tuning began with, so a
release that adds or changes settings carries the same tuning on.
"""

import hashlib
import json
import logging
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

from lpgtd.errors import InputError

log = logging.getLogger(__name__)

JOURNAL = "trials.journal"
FORMAT = 3  # format 1 has no "format" attribute, and the terms of format 2 end with "epsilon"


class Terms(NamedTuple):
    """All that must stay the same for stored trials to be comparable with new ones."""

    hashes: Sequence[str]  # of the problems, sorted
    goal: str
    seconds: float | None
    search: str | None
    memory_mb: float
    epsilon: float
    fixed: Mapping[str, Any] = {}  # settings by name, other than `search`
    varied: Sequence[str] = []  # as given, if not all others are
    test: Sequence[str] = []  # the hashes of the user's own test problems


def open_study(folder: Path, terms: Terms) -> optuna.Study:
    """The folder's study. Raises InputError if it has trials under other terms."""
    study = _load(folder)
    found = study.user_attrs.get("format", 1)
    if found > FORMAT:
        raise InputError(f"{folder}: its tuning format is {found}; we read formats up to {FORMAT}")
    if study.trials and not _has_terms(study, terms):
        raise InputError(
            f"{folder} holds a tuning with other problems or options; "
            "remove it, or choose another --out"
        )
    study.set_user_attr("terms", terms._asdict())
    study.set_user_attr("format", FORMAT)
    return study


def _has_terms(study: optuna.Study, terms: Terms) -> bool:
    if "terms" in study.user_attrs:
        return Terms(**study.user_attrs["terms"]) == terms
    fingerprint = _format_1_fingerprint(terms, study.trials[0])
    return (
        not (terms.fixed or terms.varied or terms.test)
        and study.user_attrs.get("fingerprint") == fingerprint
    )


def _format_1_fingerprint(terms: Terms, default: optuna.trial.FrozenTrial) -> str:
    """Format 1 kept only a hash, of this text."""
    hashes, goal, seconds, search, memory_mb, epsilon, *_ = terms
    request = (
        f"Request(problems=(), budget=0, {goal=}, {seconds=}, {search=}, portfolio=0, "
        f"{memory_mb=}, {epsilon=})"
    )
    values = {"search": search} | default.params
    settings = ", ".join(f"{name}={value!r}" for name, value in values.items())
    text = f"(1, {hashes}, {request}, Settings({settings}), {default.distributions})"
    return hashlib.sha256(text.encode()).hexdigest()


class _NoLock:
    """The store's lock covers the journal. Optuna's own would outlive a killed process."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


def _cut_at_damage(path: Path) -> None:
    """Drops a torn last line: Optuna would append to it, and then never read past it.

    Entries after a damaged line may depend on it. They go too, and are kept in a file beside it.
    """
    lines = path.read_bytes().splitlines(keepends=True)
    whole = next((n for n, line in enumerate(lines) if not _is_entry(line)), len(lines))
    if whole < len(lines) - 1:
        rest = path.with_name(f"{path.name}.damaged")
        with rest.open("ab") as file:
            file.writelines(lines[whole:])
        log.warning("%s:%d: damaged; the lines from there on move to %s", path, whole + 1, rest)
    if whole < len(lines):
        with path.open("r+b") as file:
            file.truncate(sum(map(len, lines[:whole])))


def _is_entry(line: bytes) -> bool:
    try:
        return line.endswith(b"\n") and isinstance(json.loads(line), dict)
    except ValueError:
        return False


def _load(folder: Path) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    if (path := folder / JOURNAL).exists():
        _cut_at_damage(path)
    journal = JournalFileBackend(str(path), _NoLock())  # type: ignore[arg-type]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        study = optuna.create_study(
            study_name="lpgtd-ray",
            storage=JournalStorage(journal),
            load_if_exists=True,
        )
        # With the same seed again, a resumed race would repeat its first proposals.
        seed = len(study.trials)
        study.sampler = optuna.samplers.TPESampler(multivariate=True, constant_liar=True, seed=seed)
    return study
