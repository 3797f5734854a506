"""The results store: `DIR/runs/`, a Parquet dataset that is whole at every instant.

Each flush adds a file, and a sweep never changes or removes one: Polars and DuckDB list the files
first and open each more than once. Only the files of an earlier format are rewritten, once, before
the first is added, since those tools expect all files to have the same columns.
"""

import fcntl
import os
import uuid
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lpgtd.errors import InputError, PlannerError
from lpgtd.files import replacing
from lpgtd_ray.planners.command import PLANNER

FORMAT = 2

# Settings are one JSON column so that a new setting leaves the schema alone: Polars and DuckDB
# expect all files of a dataset to have the same columns.
SCHEMA = pa.schema(
    [
        ("format", pa.int32()),
        ("key", pa.string()),
        ("track", pa.string()),
        ("domain", pa.string()),
        ("problem", pa.string()),
        ("problem_hash", pa.string()),
        ("planner", pa.string()),
        ("settings", pa.string()),
        ("search", pa.string()),
        ("noise", pa.float64()),
        ("tabu", pa.int64()),
        ("seed", pa.int64()),
        ("time_limit", pa.float64()),
        ("memory_limit_mb", pa.float64()),
        ("solutions_limit", pa.int64()),
        ("epsilon", pa.float64()),
        ("status", pa.string()),
        ("cause", pa.string()),
        ("maximize", pa.bool_()),
        ("metric", pa.float64()),
        ("makespan", pa.float64()),
        ("parse_seconds", pa.float64()),
        ("ground_seconds", pa.float64()),
        ("search_seconds", pa.float64()),
        ("total_seconds", pa.float64()),
        ("first_plan_seconds", pa.float64()),
        ("trace_seconds", pa.list_(pa.float64())),
        ("trace_metrics", pa.list_(pa.float64())),
        ("steps", pa.int64()),
        ("restarts", pa.int64()),
        ("memory_mb", pa.float64()),
        ("version", pa.string()),
        ("host", pa.string()),
        ("finished", pa.timestamp("ms", "UTC")),
        ("plan", pa.string()),
        ("name", pa.string()),
        ("clock", pa.string()),
        ("searches", pa.string()),
    ],
    metadata={"lpgtd_ray.format": str(FORMAT)},
)


def read_runs(folder: Path, columns: Sequence[str] = tuple(SCHEMA.names)) -> pa.Table:
    """The rows stored in `folder`, each run once. A sweep may be writing there meanwhile."""
    keyed = list(dict.fromkeys(["key", *columns]))
    empty = SCHEMA.empty_table().select(keyed)
    rows = pa.concat_tables([empty, *(_read_part(part, keyed) for part in _parts(folder))])
    keys = rows["key"].combine_chunks().dictionary_encode().indices.to_numpy()
    _, firsts = np.unique(keys, return_index=True)  # a part may have been copied
    return (rows if len(firsts) == len(rows) else rows.take(firsts)).select(columns)


def _parts(folder: Path) -> list[Path]:
    return sorted((folder / "runs").glob("[!._]*.parquet"))


def _read_part(part: Path, columns: Sequence[str]) -> pa.Table:
    try:
        with pq.ParquetFile(part) as file:
            if (found := _format_of(file.schema_arrow)) == "1":
                wanted = [name for name in ("planner", *columns) if name in file.schema_arrow.names]
                return _from_format_1(
                    file.read([*dict.fromkeys(wanted)], use_threads=False), columns
                )
            if found != str(FORMAT):
                raise InputError(f"{part}: its results format is {found}; we read up to {FORMAT}")
            return file.read(columns, use_threads=False)
    except (OSError, pa.ArrowException) as error:
        cause = f"{part}: unreadable ({error}); move it away, and a sweep will redo its runs"
        raise InputError(cause) from None


def _format_of(schema: pa.Schema) -> str:
    return str((schema.metadata or {}).get(b"lpgtd_ray.format", b"none").decode())


def _from_format_1(rows: pa.Table, columns: Sequence[str]) -> pa.Table:
    """Its sweeps counted time from parsing, and its benchmarks from the start of the process."""
    nothing = pa.nulls(len(rows), pa.string())
    new = {
        "format": pa.repeat(pa.scalar(FORMAT, pa.int32()), len(rows)),
        "clock": pc.if_else(pc.equal(rows["planner"], PLANNER), "parsing", "process"),
        "name": nothing,
        "searches": nothing,
    }
    return pa.table({name: new[name] if name in new else rows[name] for name in columns})


class Store:
    """Adds rows to a folder. Get one from `open_store`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pending: list[dict[str, Any]] = []
        self._is_migrated = False

    def keys(self) -> set[str]:
        """The keys of the runs on disk."""
        return set(read_runs(self.folder, ["key"])["key"].to_pylist())

    def add(self, row: dict[str, Any]) -> None:
        """Queues a row. It is on disk once `flush` has returned."""
        self._pending.append(row | {"format": FORMAT})

    def flush(self) -> None:
        if not self._pending:
            return
        self._migrate()
        name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}-{uuid.uuid4().hex[:12]}.parquet"
        self._write(self.folder / "runs" / name, pa.Table.from_pylist(self._pending, SCHEMA))
        self._pending = []

    def _migrate(self) -> None:
        for part in () if self._is_migrated else _parts(self.folder):
            if _format_of(pq.read_schema(part)) == "1":
                self._write(part, _read_part(part, SCHEMA.names))
        self._is_migrated = True

    def discard(self, keys: Collection[str]) -> None:
        """Removes runs, so that they can be done again. This disturbs readers."""
        self.flush()
        for part in _parts(self.folder):
            keep = [key not in keys for key in _read_part(part, ["key"])["key"].to_pylist()]
            if not any(keep):
                part.unlink()
            elif not all(keep):
                self._write(part, _read_part(part, SCHEMA.names).filter(keep))

    def _write(self, part: Path, rows: pa.Table) -> None:
        try:
            # The draft lies outside runs/, where a reader would trip over it.
            with replacing(part, drafts=self.folder) as file:
                pq.write_table(rows.cast(SCHEMA), file, compression="zstd")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _unwritable(self.folder, error) from None


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Makes this process the folder's only writer. The lock ends with it, even on SIGKILL."""
    try:
        (folder / "runs").mkdir(parents=True, exist_ok=True)
        lock = (folder / ".lock").open("a")
    except OSError as error:
        raise _unwritable(folder, error) from None
    with lock:
        try:
            # Unlike flock, a record lock is not inherited by forked runs, and it works over NFS.
            fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            cause = f"{folder}: another process is writing here; wait, or choose another folder"
            raise InputError(cause) from None
        store = Store(folder)
        try:
            yield store
        finally:
            store.flush()


def _unwritable(folder: Path, error: OSError) -> PlannerError:
    return PlannerError(f"{folder}: cannot store results here: {error.strerror or error}")
