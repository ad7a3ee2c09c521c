"""Both bounds of TPC-H's sums and counts, against the plain query and against de-duplication by ROW_NUMBER."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
from data import Dataset, tpch_queries
from timing import Run, Timer


def sums_and_counts() -> dict[str, str]:
    """The queries, without their averages and their LIMIT."""
    queries = tpch_queries()
    return {f"Q{n}": re.sub(r"\s*avg\(\w+\) AS \w+,|\s*LIMIT \d+", "", queries[n]) for n in (1, 3, 5, 6, 10, 12, 19)}


def deduplicated(dataset: Dataset, sql: str) -> str:
    """The query on one row of each key, as people write it today."""
    kept = [
        f"""{table} AS (SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY {", ".join(key)}) AS place
            FROM data.{table}) WHERE place = 1)"""
        for table, key in dataset.keys.items()
        if re.search(rf"\b{table}\b", sql) and table not in ("nation", "region")
    ]
    return f"WITH {', '.join(kept)} {sql}"


def check_encloses(name: str, bounds: Path, repair: Path) -> None:
    """De-duplication gives one repair, so its every row must lie within an exact line."""
    with duckdb.connect() as connection:
        lines, rows = connection.read_parquet(str(bounds)), connection.read_parquet(str(repair))
        tests = [
            f'r."{c}" = l."{c}"' if c in lines.columns else f'r."{c}" BETWEEN l."{c}_low" AND l."{c}_high"'
            for c in rows.columns
        ]
        outside = rows.set_alias("r").join(lines.set_alias("l"), " AND ".join(tests), "anti")
        if len(outside) or len(lines.filter("NOT _exact")):
            raise SystemExit(f"{name}: a line is inexact, or a repair falls outside the bounds")


def comparisons(timer: Timer, dataset: Dataset) -> Iterator[tuple[str, dict[str, Run]]]:
    for name, sql in sums_and_counts().items():
        with tempfile.TemporaryDirectory() as scratch:
            bounds, repair = Path(scratch) / "bounds.parquet", Path(scratch) / "repair.parquet"
            runs: dict[str, Run] = {
                "cached": {"how": "cached", "sql": sql, "save": str(bounds)},
                "plain": {"how": "plain", "sql": sql},
                "row_number": {"how": "plain", "sql": deduplicated(dataset, sql), "save": str(repair)},
            }
            # The two quick ones take turns, so that a slow spell of the machine falls on both.
            turns = ["cached", "plain"] * 3 + ["row_number"]
            timed = zip(turns, timer.run(dataset, [runs[how] for how in turns]), strict=True)
            results = dict(sorted(timed, key=lambda pair: -pair[1]["seconds"]))
            check_encloses(name, bounds, repair)
        yield name, results
