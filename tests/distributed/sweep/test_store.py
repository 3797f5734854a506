import re
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from lpgtd.errors import InputError
from lpgtd_ray.report.results import Results, load_runs
from lpgtd_ray.sweep.store import SCHEMA, open_store, read_runs
from support.problems.sweep_samples import made_up, store_rows

# Written once, in format 1. Every later release must go on reading it: never write it anew.
FORMAT_1 = Path(__file__).parent / "format1"
DOCS = Path(__file__).parents[3] / "docs/guide/sweeps.md"


def test_format_1_stays_readable():
    runs = read_runs(FORMAT_1)
    assert runs.select(["problem", "status", "metric", "trace_seconds"]).to_pylist() == [
        {"problem": "p1", "status": "solved", "metric": 7.0, "trace_seconds": [0.5, 2.0]},
        {"problem": "p2", "status": "out_of_time", "metric": None, "trace_seconds": []},
    ]
    assert Results(load_runs([FORMAT_1])).coverage.sum() == 1


def test_a_folder_of_format_1_is_migrated_whole_when_a_row_is_added(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    old = pq.read_table(folder / "runs").drop_columns("format")
    store_rows(folder, [made_up("d/p3")])
    assert all(pq.read_schema(part).equals(SCHEMA) for part in folder.glob("runs/*.parquet"))
    rows = read_runs(folder).sort_by("problem")
    assert rows.select(old.column_names).slice(0, 2).equals(old)
    assert rows["clock"].to_pylist() == ["parsing"] * 3


def test_every_column_is_filled_and_documented():
    assert {"format", *made_up("d/p1")} == set(SCHEMA.names)
    assert set(SCHEMA.names) <= set(re.findall(r"`(\w+)`", DOCS.read_text()))


def test_a_key_tells_runs_apart_and_equal_numbers_do_not():
    changes = [{}, {"seed": 2}, {"limit": 5}, {"noise": 0}, {"planner": "other"}]
    assert len({made_up("d/p1", **change)["key"] for change in changes}) == len(changes)
    assert made_up("d/p1", noise=0, limit=5)["key"] == made_up("d/p1", noise=0.0, limit=5.0)["key"]


def test_each_flush_adds_a_whole_file_and_touches_no_other(tmp_path):
    """Other tools open a file more than once, and fail if it changes in between."""
    seen = set()
    with open_store(tmp_path) as store:
        for seed in range(1, 4):
            store.add(made_up("d/p1", seed=seed))
            store.flush()
            files = {
                (path, path.stat().st_ino, path.read_bytes()) for path in tmp_path.glob("runs/*")
            }
            assert seen < files
            assert len(files) == len(store.keys()) == read_runs(tmp_path).num_rows == seed
            seen = files


def test_a_copied_part_is_counted_once(tmp_path):
    (part,) = store_rows(tmp_path, [made_up("d/p1", seed=s) for s in (2, 1)]).glob("runs/*")
    shutil.copy(part, part.with_stem(f"{part.stem} (copy)"))
    store_rows(tmp_path, [made_up("d/p1", seed=3)])
    assert read_runs(tmp_path, ["seed"]).to_pydict() == {"seed": [2, 1, 3]}
    assert load_runs([tmp_path]).num_rows == 3


def test_discarded_rows_go_and_others_stay(tmp_path):
    rows = [made_up("d/p1", seed=seed) for seed in range(4)]
    store_rows(tmp_path, rows[:1])
    with open_store(tmp_path) as store:
        store.add(rows[1])
        store.add(rows[2])
        store.discard({rows[0]["key"], rows[1]["key"]})
        store.add(rows[3])
    assert sorted(read_runs(tmp_path)["seed"].to_pylist()) == [2, 3]


def test_a_second_writer_is_turned_away(tmp_path):
    code = (
        "import sys, pathlib, lpgtd_ray.sweep.store as s; s.open_store(pathlib.Path(sys.argv[1]))"
    )
    with open_store(tmp_path):
        command = [sys.executable, "-c", f"{code}.__enter__()", tmp_path]
        second = subprocess.run(command, capture_output=True, text=True)
    assert "another process is writing here" in second.stderr


def test_a_later_format_and_a_damaged_file_are_named(tmp_path):
    (part,) = store_rows(tmp_path, [made_up("d/p1")]).glob("runs/*")
    pq.write_table(pq.read_table(part).replace_schema_metadata({"lpgtd_ray.format": "3"}), part)
    with pytest.raises(InputError, match="format is 3; we read up to 2"):
        read_runs(tmp_path)
    part.write_bytes(part.read_bytes()[:100])
    with pytest.raises(InputError, match=f"{part.name}: unreadable"):
        read_runs(tmp_path)


@pytest.mark.parametrize("library", ["pandas", "polars", "duckdb"])
def test_other_tools_read_the_dataset_as_it_is(tmp_path, library):
    tool = pytest.importorskip(library)
    store_rows(tmp_path, [made_up("d/p1")])  # a first file whose results are all null
    store_rows(tmp_path, [made_up("d/p2", (1, 9), (2, 7))])
    if library == "duckdb":
        query = f"select count(*), sum(metric) from '{tmp_path}/runs/*.parquet'"
        assert tool.sql(query).fetchall() == [(2, 7)]
    else:
        frame = tool.read_parquet(tmp_path / "runs")
        assert (len(frame), frame["metric"].sum()) == (2, 7)
