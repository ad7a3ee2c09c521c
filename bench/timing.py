"""Runs jobs on the timer program, and keeps the figures in the manual."""

import json
import re
import statistics
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data import Dataset

Run = dict[str, Any]
MANUAL = Path(__file__).resolve().parent.parent / "docs" / "performance.md"


@dataclass(frozen=True)
class Timer:
    program: Path
    threads: int
    repeats: int

    def run(self, dataset: Dataset, runs: Sequence[Run], **options: Any) -> list[Run]:
        """One result for each run: its best `seconds` or a `failure`, its `rows`, and the job's `peak_megabytes`."""
        job = {
            "folder": str(dataset.folder),
            "keys": dataset.keys,
            "threads": self.threads,
            "repeats": self.repeats,
            "patience": 15,
        }
        done = subprocess.run(
            [self.program],
            input=json.dumps(job | {"runs": runs} | options),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
        reply = json.loads(done.stdout)
        for run, result in zip(runs, reply["results"], strict=True):
            if "failure" in result and run["how"] != "plain":
                raise SystemExit(f"Surebound failed on {run}: {result['failure']}")
        return [result | {"peak_megabytes": reply["peak_megabytes"]} for result in reply["results"]]

    def prepare(self, dataset: Dataset) -> tuple[float, float]:
        """Builds the cache anew. Returns the seconds for marking all tables, and for caching them from files."""
        (dataset.folder / "surebound.cache").unlink(missing_ok=True)
        marking, caching = self.run(dataset, [{"how": "marking"}, {"how": "caching"}], repeats=0)
        return marking["seconds"], caching["seconds"]


def mean(ratios: Iterable[float]) -> float:
    return statistics.geometric_mean(ratios)


def milliseconds(result: Run | None) -> str:
    if result is None:
        return ""
    if "failure" in result:
        return "timed out" if result["failure"] == "timed out" else "fails"
    return f"{1000 * result['seconds']:,.0f}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, text: str) -> None:
    """Prints the text, and puts it between the manual's two comments of that name."""
    print(text, end="\n\n", flush=True)
    pattern = re.compile(f"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    updated, count = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", MANUAL.read_text())
    if count != 1:
        raise SystemExit(f"{MANUAL} has no place for {name}")
    MANUAL.write_text(updated)
