"""Times loading a clean CSV file against DuckDB's own reader, which is told the types.

python3 bench/load.py build/bin/surebound [--megabytes N]

Needs the Python package duckdb. Both sides store every row in memory, and then count them.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

BYTES_PER_ROW = 104
COLUMNS = {
    "id": ("BIGINT", "i"),
    "customer": ("BIGINT", "hash(i, 1) % 200000"),
    "quantity": ("BIGINT", "hash(i, 2) % 50"),
    "price": ("DECIMAL(18,2)", "(hash(i, 3) % 10000000)::DECIMAL(18,0) * 0.01"),
    "discount": ("DECIMAL(18,2)", "(hash(i, 4) % 10)::DECIMAL(18,0) * 0.01"),
    "ordered": ("DATE", "DATE '2015-01-01' + (hash(i, 5) % 3000)::INTEGER"),
    "shipped": ("DATE", "DATE '2015-01-01' + (hash(i, 6) % 3000)::INTEGER"),
    "mode": ("VARCHAR", "['AIR', 'RAIL', 'TRUCK', 'BY HAND'][1 + (hash(i, 7) % 4)::INTEGER]"),
    "remark": ("VARCHAR", "'parcel ' || md5(i::VARCHAR) || CASE WHEN i % 5 = 0 THEN ', late' ELSE ' ok' END"),
}


def seconds_of(command: list[str], rows: int) -> tuple[float, float]:
    """Seconds on the clock, and of processor time."""
    start = os.times()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    end = os.times()
    if str(rows) not in output:
        sys.exit(f"expected {rows} rows, not: {output}")
    busy = end.children_user + end.children_system - start.children_user - start.children_system
    return end.elapsed - start.elapsed, busy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command")
    parser.add_argument("--megabytes", type=int, default=1000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    rows = arguments.megabytes * 1_000_000 // BYTES_PER_ROW
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder) / "orders.csv", Path(folder) / "one.csv"
        select = ", ".join(f"{value} AS {name}" for name, (_, value) in COLUMNS.items())
        duckdb.sql(f"SELECT {select} FROM range({rows}) t(i)").write_csv(str(path))
        # A query must read a keyed table. One of a single row keeps marking out of the figure.
        small.write_text("k\n1\n")
        ours = [arguments.command, "query", "--table", str(path), "--table", str(small), "--key", "one=k"]
        ours.append("SELECT count(*) FROM orders, one")
        types = {name: kind for name, (kind, _) in COLUMNS.items()}
        load = f"CREATE TABLE t AS FROM read_csv('{path}', auto_detect = false, header = true, columns = {types})"
        theirs = [sys.executable, "-c", f"import duckdb; print(duckdb.execute({load!r}).fetchall())"]
        pairs = [(seconds_of(ours, rows), seconds_of(theirs, rows)) for _ in range(arguments.runs)]
        print(f"{path.stat().st_size / 1e6:.0f} MB, {rows} rows")
    for index, measure in enumerate(("clock", "processor")):
        runs = ", ".join(f"{surebound[index]:.1f} s against {engine[index]:.1f} s" for surebound, engine in pairs)
        ratio = statistics.median(surebound[index] / engine[index] for surebound, engine in pairs)
        print(f"{measure}: median ratio {ratio:.2f} ({runs})")


if __name__ == "__main__":
    main()
