"""Times the queries that need the solver, and `eval` against `query`, from CSV files to the printed answer.

python3 bench/solver.py build/bin/surebound [--rows N] [--runs N] [--only CASE]
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

Row = tuple[int | str, ...]
PEAK_MEGABYTES = 2000
PATH_RULE = "q() :- R(x; y), S(y; z)"
PATH_FORMULA = "exists x . min[R(x, y)] y . R(x, y) & min[S(y, z)] z . S(y, z)"
WEIGHTS = ["--weight", "R=w", "--weight", "S=w"]


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    line: dict[str, str]


def write(folder: Path, table: str, header: str, rows: Iterable[Row]) -> list[str]:
    path = folder / f"{table}.csv"
    with path.open("w", newline="") as file:
        file.write(header + "\n")
        csv.writer(file, lineterminator="\n").writerows(rows)
    return ["--table", f"{table}={path}"]


def keys(rows: int, percent_in_conflict: int) -> Iterator[int]:
    """A key for each row. The rows in conflict are in blocks of two."""
    blocks = key_count(rows, percent_in_conflict)
    return (row % blocks for row in range(rows))


def key_count(rows: int, percent_in_conflict: int) -> int:
    return rows - rows * percent_in_conflict // 200


def cycle_tables(folder: Path, rows: int, dice: random.Random) -> list[str]:
    """Blocks of three, and each fact has its mirror image: one component, with every row in conflict."""
    partners = [row // 3 for row in range(rows)]
    dice.shuffle(partners)
    left = write(folder, "R", "x,y,w", ((row // 3, y, dice.randint(1, 9)) for row, y in enumerate(partners)))
    right = write(folder, "S", "y,x,w", ((y, row // 3, dice.randint(1, 9)) for row, y in enumerate(partners)))
    return left + right


def pair_tables(folder: Path, rows: int, dice: random.Random, values: int) -> list[str]:
    flags = []
    for table in "RS":
        facts = ((key, dice.randrange(values), dice.randint(1, 9)) for key in keys(rows, 10))
        flags += write(folder, table, "k,v,w", facts)
    return flags


def sales_tables(folder: Path, rows: int, dice: random.Random) -> list[str]:
    orders, customers = rows // 4, rows // 40
    items = ((key, dice.randrange(key_count(orders, 5)), f"{dice.uniform(-500, 900):.2f}") for key in keys(rows, 5))
    flags = write(folder, "items", "id,order_id,amount", items)
    placed = ((key, dice.randrange(key_count(customers, 5))) for key in keys(orders, 5))
    flags += write(folder, "orders", "id,customer_id", placed)
    flags += write(folder, "customers", "id,segment", ((key, dice.randrange(3)) for key in keys(customers, 5)))
    return [*flags, "--key", "items=id", "--key", "orders=id", "--key", "customers=id"]


def run(command: list[str]) -> Run:
    start = time.perf_counter()
    with subprocess.Popen([*command, "--format", "csv"], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        lines = list(csv.DictReader(process.stdout))
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0 or len(lines) != 1:
        sys.exit(f"{' '.join(command)} failed, or gave more than one line")
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, lines[0])


class Benchmark:
    def __init__(self, program: str, folder: Path, rows: int, runs: int) -> None:
        self.program, self.folder, self.rows, self.runs = program, folder, rows, runs
        self.dice = random.Random(1)
        self.missed = False

    def measure(self, name: str, arguments: list[str], most_seconds: float) -> Run:
        best = min((run([self.program, *arguments]) for _ in range(self.runs)), key=lambda one: one.seconds)
        met = best.line.get("_exact") != "false" and best.seconds < most_seconds and best.megabytes < PEAK_MEGABYTES
        self.missed |= not met
        cells = [name, f"{best.seconds:.2f}", f"{best.cpu_seconds:.2f}", f"{best.megabytes:.0f}"]
        print("|", " | ".join([*cells, " ".join(best.line.values()), "met" if met else "MISSED"]), "|", flush=True)
        return best

    def cycle(self) -> None:
        for rows in (self.rows // 10, self.rows * 3 // 10, self.rows):
            tables = cycle_tables(self.folder, rows, self.dice)
            query = ["--semiring", "bag", "--rule", "q() :- R(x; y), S(y; x)"]
            self.measure(f"cycle, bag, {rows:,} rows", ["query", *tables, *WEIGHTS, *query], 10)

    def sink(self) -> None:
        tables = pair_tables(self.folder, self.rows, self.dice, self.rows // 2)
        self.measure(
            "sink, bag", ["query", *tables, *WEIGHTS, "--semiring", "bag", "--rule", "q() :- R(x; z), S(y; z)"], 10
        )
        self.measure("sink, boolean", ["query", *tables, "--rule", "q() :- R(x; z, _), S(y; z, _)"], 10)

    def sales(self) -> None:
        tables = sales_tables(self.folder, self.rows, self.dice)
        join = "FROM items i JOIN orders o ON i.order_id = o.id JOIN customers c ON o.customer_id = c.id"
        for aggregate in ("avg", "sum"):
            self.measure(
                f"sales, {aggregate}", ["query", *tables, f"SELECT {aggregate}(amount) {join} WHERE segment = 0"], 20
            )

    def path(self) -> None:
        tables = [*pair_tables(self.folder, self.rows, self.dice, self.rows), *WEIGHTS, "--semiring", "bag"]
        query = self.measure("path, query", ["query", *tables, "--rule", PATH_RULE], 10)
        formula = self.measure("path, eval", ["eval", *tables, PATH_FORMULA], 5 * query.seconds)
        if formula.line["_value"] != query.line["_worst"]:
            sys.exit("eval and query disagree")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the surebound command, optimised")
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows in the largest table")
    parser.add_argument("--runs", type=int, default=3, help="runs of each case, of which the quickest counts")
    parser.add_argument("--only", choices=["cycle", "sink", "sales", "path"])
    options = parser.parse_args()
    print("| case | seconds | CPU seconds | peak MB | answer | target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(options.program, Path(folder), options.rows, options.runs)
        cases: list[Callable[[], None]] = [benchmark.cycle, benchmark.sink, benchmark.sales, benchmark.path]
        for case in cases:
            if options.only in (None, case.__name__):
                case()
    return int(benchmark.missed)


if __name__ == "__main__":
    sys.exit(main())
