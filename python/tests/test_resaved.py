"""A results file that another tool has saved again still gives a report, and still resumes."""

import os
import subprocess
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow.parquet
import pytest

STUDY = """
seeds = 3

[[run]]
method = "settle"
instances = ["bicycle"]
budget = 500

[[run]]
method = "cacm"
instances = ["bicycle.json"]
agents = 2
budget = 500
"""
OLD, NEW = "whole/results.parquet", "edited/results.parquet"


def with_pandas():
    rows = pandas.read_parquet(OLD)
    rows[rows.seed < 3].sort_values("cost").assign(mine=1).to_parquet(NEW)


def with_categories():
    rows = pandas.read_parquet(OLD).astype({"method": "category", "class": "category", "seed": "int64"})
    rows[rows.seed < 3].to_parquet(NEW, compression="gzip")


def with_pyarrow():
    rows = pyarrow.parquet.read_table(OLD, filters=[("seed", "<", 3)])
    pyarrow.parquet.write_table(rows, NEW, data_page_version="2.0", row_group_size=3, compression="lz4")


def with_duckdb(options=""):
    duckdb.sql(f"copy (from '{OLD}' where seed < 3 order by key) to '{NEW}' (format parquet{options})")


def joined_with_fewer_columns():
    rows = pandas.read_parquet(OLD)
    pandas.concat([rows[rows.seed == 1].drop(columns=["seconds", "host"]), rows[rows.seed == 2]]).to_parquet(
        NEW
    )


def with_polars():
    polars.read_parquet(OLD).filter(polars.col("seed") < 3).write_parquet(NEW)


def run(program, *arguments):
    command = [Path(os.environ["CACM_BIN"], program), *arguments]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr
    return ended.stderr


def results(path):
    return pyarrow.parquet.read_table(path).drop_columns(["seconds", "host", "rank"]).to_pylist()


@pytest.fixture(autouse=True)
def _after_a_study(_in_a_copy_of_the_examples):
    Path("study.toml").write_text(STUDY)
    run("cacm-harness", "study.toml", "--out", "whole")
    Path("edited").mkdir()


@pytest.mark.parametrize(
    "keep_two_seeds",
    [
        with_pandas,
        with_categories,
        with_pyarrow,
        with_duckdb,
        lambda: with_duckdb(", parquet_version v2"),
        with_polars,
        joined_with_fewer_columns,
    ],
)
def test_a_filtered_file_gives_a_report_and_resumes(keep_two_seeds):
    keep_two_seeds()
    saved = Path(NEW).read_bytes()
    run("cacm-analysis", NEW, "--out", "report")
    assert pandas.read_csv("report/runs.csv")["done"].sum() == 4
    assert "4 already done, 2 to run" in run("cacm-harness", "study.toml", "--out", "edited")
    assert results(NEW) == results(OLD)
    assert Path("edited/results.edited-1.parquet").read_bytes() == saved


@pytest.mark.parametrize(
    ("dropped", "message"),
    [
        ("plan", "6 to run"),
        ("key", "has no valid `key`"),
        ("agent_payments", "3 to run"),
        ("agent_costs", "0 to run"),
    ],
)
def test_a_job_runs_again_only_if_its_row_cannot_be_checked(dropped, message):
    polars.read_parquet(OLD).drop(dropped).write_parquet(NEW)
    assert message in run("cacm-harness", "study.toml", "--out", "edited")
    assert results(NEW) == results(OLD)


@pytest.mark.parametrize(
    ("condition", "count"),
    [("seed < 3", 4), ("method = 'cacm'", 3), ("cost > 0", 6), ("error is null", 6), ("gap is not null", 0)],
)
def test_readers_that_skip_pages_by_their_statistics_lose_no_row(condition, count):
    assert duckdb.sql(f"select count(*) from '{OLD}' where {condition}").fetchall() == [(count,)]
    assert len(polars.scan_parquet(OLD).filter(polars.sql_expr(condition)).collect()) == count
