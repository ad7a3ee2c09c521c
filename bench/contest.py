"""The speed benchmark behind `make bench`. It rewrites its tables and its plot in docs/performance.md."""

import argparse
import os
from pathlib import Path

import bounds
import certain
import data
import matplotlib.pyplot as plt
from timing import MANUAL, Run, Timer, mean, milliseconds, publish, table

Target = tuple[str, str, str, bool]
PERCENT = 5


def certain_answers(
    timer: Timer, root: Path, peers: Path, size: float
) -> tuple[list[certain.Race], list[Target], list[list[str]]]:
    workloads = {
        "synthetic": data.synthetic(root, round(5_000_000 * size), PERCENT),
        "tpch": data.tpch_as_integers(root, size, PERCENT),
        "worst": data.worst_case(root, round(1_000_000 * size), PERCENT),
    }
    races: list[certain.Race] = []
    marking = []
    for label, dataset in workloads.items():
        marking.append([f"{label}, for certain answers", *(f"{seconds:.1f}" for seconds in timer.prepare(dataset))])
        races += certain.races(timer, dataset, peers / "benchmarks" / label, label, with_plain=label != "worst")
    columns = ["plain", *certain.PEERS, "cached", "uncached"]
    rows = [
        [
            race.name,
            *(milliseconds(race.results.get(name)) for name in columns),
            f"{race.speedup('cached'):.1f}×",
            f"{race.speedup('uncached'):.1f}×",
            "; ".join(race.remarks),
        ]
        for race in races
    ]
    publish("certain", table(["query", *columns, "gain, cached", "gain, uncached", "where a peer is wrong"], rows))
    cached, uncached = ([race.speedup(how) for race in races] for how in ("cached", "uncached"))
    targets = [
        (
            "certain answers, cached, against the better peer",
            "3× faster; slower on none",
            f"{mean(cached):.1f}×; least {min(cached):.1f}×",
            mean(cached) >= 3 and min(cached) >= 1,
        ),
        ("the same with nothing cached", "1.2× faster", f"{mean(uncached):.2f}×", mean(uncached) >= 1.2),
    ]
    return races, targets, marking


def both_bounds(
    timer: Timer, root: Path, size: float
) -> tuple[dict[str, dict[str, Run]], list[Target], list[list[str]]]:
    results = {}
    marking = []
    for percent in (1, PERCENT, 20):
        dataset = data.tpch(root, size, percent)
        marking.append([f"TPC-H, {percent}%", *(f"{seconds:.1f}" for seconds in timer.prepare(dataset))])
        results[percent] = dict(bounds.comparisons(timer, dataset))

    def ratio(own: dict[str, Run], over: str, under: str) -> float:
        return float(own[over]["seconds"] / own[under]["seconds"])

    rows = [
        [
            name,
            f"{percent}%",
            *(milliseconds(own[how]) for how in ("plain", "row_number", "cached")),
            f"{ratio(own, 'cached', 'plain'):.1f}×",
            f"{ratio(own, 'row_number', 'cached'):.1f}×",
        ]
        for percent, queries in results.items()
        for name, own in queries.items()
    ]
    publish(
        "bounds",
        table(
            ["query", "in conflict", "plain", "ROW_NUMBER", "both bounds", "cost over plain", "gain over ROW_NUMBER"],
            rows,
        ),
    )
    cost = [ratio(own, "cached", "plain") for own in results[PERCENT].values()]
    gain = mean(ratio(own, "row_number", "cached") for own in results[PERCENT].values())
    targets = [
        (
            "both bounds on TPC-H, cached, against the plain query",
            "1.5× its time; none over 3×",
            f"{mean(cost):.2f}×; most {max(cost):.1f}×",
            mean(cost) <= 1.5 and max(cost) <= 3,
        ),
        ("the same against ROW_NUMBER", "4× faster", f"{gain:.1f}×", gain >= 4),
    ]
    return results[PERCENT], targets, marking


def growth(timer: Timer, name: str, datasets: list[data.Dataset], runs: list[Run]) -> Target:
    """From a dataset to one ten times its size, all the runs in one process."""
    for dataset in datasets:
        timer.run(dataset, [{"how": "caching"}], repeats=0)
    small, large = (timer.run(dataset, runs) for dataset in datasets)
    time = mean(b["seconds"] / a["seconds"] for a, b in zip(small, large, strict=True))
    memory = large[0]["peak_megabytes"] / small[0]["peak_megabytes"]
    return (
        f"{name}, ten times the data",
        "12× the time and memory",
        f"{time:.1f}× and {memory:.1f}×",
        max(time, memory) <= 12,
    )


def resources(timer: Timer, root: Path, size: float) -> list[Target]:
    paths = [f"SELECT X1 FROM r_1 JOIN r_2 ON Y1 = X2{more}" for more in ("", " JOIN r_3 ON Y2 = X3")]
    tpch = [data.tpch(root, round(scale * size, 3), PERCENT) for scale in (0.3, 3)]
    queries = bounds.sums_and_counts().values()
    # The first of these builds the cache, under the same limit.
    (tpch[1].folder / "surebound.cache").unlink(missing_ok=True)
    limited = timer.run(tpch[1], [{"how": "cached", "sql": sql} for sql in queries], memory_limit="1GB", repeats=0)
    chain = " ".join(f"JOIN r_{n} ON A{n - 1}2 = A{n}1" for n in range(2, 11))
    ten_tables = {
        "how": "planning",
        "sql": f"SELECT A13, count(*), sum(A103) FROM r_1 {chain} WHERE A53 > 7 GROUP BY A13",
    }
    planning = timer.run(data.synthetic(root, 10_000, PERCENT), [ten_tables], repeats=20)[0]["seconds"]
    return [
        *(
            growth(
                timer,
                f"worst-case paths from {millions * size:g}M rows",
                [data.worst_case(root, round(1_000_000 * millions * size * times), PERCENT) for times in (1, 10)],
                [{"how": "cached", "sql": sql, "certain": only} for sql in paths for only in (True, False)],
            )
            for millions in (1, 2)
        ),
        growth(timer, "TPC-H", tpch, [{"how": "cached", "sql": sql} for sql in queries]),
        (
            f"scale factor {3 * size:g} under `--memory-limit 1GB`, cache built too",
            "finishes",
            f"{sum(run['seconds'] for run in limited):.0f} s; peak {limited[0]['peak_megabytes']:,} MB",
            True,
        ),
        ("parsing and planning 10 tables", "10 ms", f"{1000 * planning:.1f} ms", planning < 0.01),
    ]


def plot(races: list[certain.Race], tpch: dict[str, dict[str, Run]]) -> None:
    panels = [
        ("Certain answers", {race.name: race.results for race in races}, ["LinCQA", "ConQuer", "uncached", "cached"]),
        ("Both bounds on TPC-H", tpch, ["row_number", "plain", "cached"]),
    ]
    labels = {"cached": "Surebound", "uncached": "Surebound, uncached", "row_number": "ROW_NUMBER"}
    colours = {"cached": "#0b6fa4", "uncached": "#7fbfe0", "plain": "#555555", "ConQuer": "#e0a030"}
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "surebound"})
    figure, axes = plt.subplots(1, 2, figsize=(10, 6), layout="constrained")
    for axis, (title, queries, contestants) in zip(axes, panels, strict=True):
        for contestant, marker in zip(contestants, "s^Do"[-len(contestants) :], strict=True):
            times = [own.get(contestant, {}).get("seconds") or float("nan") for own in queries.values()]
            axis.plot(
                times,
                list(queries),
                marker,
                color=colours.get(contestant, "#c04030"),
                label=labels.get(contestant, contestant),
            )
        axis.set(title=title, xscale="log", xlabel="seconds (left is faster)")
        axis.invert_yaxis()
        axis.grid(axis="y", color="#dddddd")
        axis.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False)
    figure.savefig(MANUAL.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timer", type=Path, required=True)
    parser.add_argument("--peers", type=Path, required=True, help="a checkout of github.com/xiatingouyang/LinCQA")
    parser.add_argument("--data", type=Path, required=True, help="where the generated tables are kept")
    parser.add_argument("--size", type=float, default=1, help="a factor on the size of every table")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    if not (options.peers / "benchmarks" / "synthetic").is_dir():
        parser.error("name a checkout of github.com/xiatingouyang/LinCQA: make bench PEERS=PATH")
    timer = Timer(options.timer, options.threads, options.repeats)

    races, certain_targets, certain_marking = certain_answers(timer, options.data, options.peers, options.size)
    tpch, bound_targets, bound_marking = both_bounds(timer, options.data, options.size)
    publish(
        "marking",
        table(["all tables of", "marking, s", "loading, marking and caching, s"], certain_marking + bound_marking),
    )
    plot(races, tpch)
    targets = certain_targets + bound_targets + resources(timer, options.data, options.size)
    publish(
        "targets",
        table(
            ["measure", "target", "measured", ""],
            [[*target[:3], "met" if target[3] else "**missed**"] for target in targets],
        ),
    )


if __name__ == "__main__":
    main()
