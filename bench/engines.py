"""Certain answers on PostgreSQL against the SQL of LinCQA and ConQuer, and TPC-H Q3 on a small Spark cluster."""

import argparse
import json
import os
import socket
import subprocess
import tempfile
import urllib.request
from pathlib import Path

import data
import duckdb
from timing import table

PEERS = {"LinCQA": "lincqa-sql", "ConQuer": "conquer"}
Q3 = """SELECT l_orderkey, sum(l_extendedprice * (1 - l_discount)) AS revenue, o_orderdate, o_shippriority
FROM customer, orders, lineitem
WHERE c_mktsegment = 'BUILDING' AND c_custkey = o_custkey AND l_orderkey = o_orderkey
  AND o_orderdate < DATE '1995-03-15' AND l_shipdate > DATE '1995-03-15'
GROUP BY l_orderkey, o_orderdate, o_shippriority ORDER BY revenue DESC, o_orderdate LIMIT 10"""


def key_options(keys: data.Keys) -> list[str]:
    return [f"--key={name}={','.join(key)}" for name, key in keys.items()]


def psql(url: str, *statements: str, given: bytes = b"") -> bytes:
    arguments = [f"--command={statement}" for statement in statements]
    return subprocess.check_output(["psql", "-XqAt", "-vON_ERROR_STOP=1", url, *arguments], input=given)


def load(url: str, dataset: data.Dataset) -> None:
    for name in dataset.keys:
        rows = duckdb.read_parquet(str(dataset.folder / f"{name}.parquet"))
        with tempfile.NamedTemporaryFile() as text:
            rows.write_csv(text.name, header=False)
            create = f"CREATE TABLE {name} ({', '.join(column + ' integer' for column in rows.columns)})"
            copy = f"COPY {name} FROM STDIN (FORMAT csv, FREEZE)"
            psql(url, "BEGIN", create, copy, "COMMIT", f"ANALYZE {name}", given=Path(text.name).read_bytes())


def server_seconds(url: str, sql: str) -> tuple[float, int]:
    """The processor time of the one server process that runs a SELECT, and its rows. Other load changes it little."""
    ticks = "SELECT split_part(s, ' ', 14)::int + split_part(s, ' ', 15)::int FROM pg_read_file('/proc/self/stat') s"
    settings = "SET jit = off; SET max_parallel_workers_per_gather = 0; SET work_mem = '256MB'"
    rows, used = psql(url, settings, f"SELECT count(*) FROM ({sql.strip().rstrip(';')}) q", ticks).split()
    return int(used) / os.sysconf("SC_CLK_TCK"), int(rows)


def postgres(options: argparse.Namespace) -> None:
    url = os.environ["SUREBOUND_TEST_POSTGRES"]
    whole = data.synthetic(options.data, 1_000_000, 5)
    dataset = data.Dataset(whole.folder, {name: whole.keys[name] for name in ("r_1", "r_2", "r_7")})
    if psql(url, "SELECT to_regclass('r_7')").strip() == b"":
        load(url, dataset)
    folder = options.peers / "benchmarks" / "synthetic"
    lines = []
    for name in ("15", "16", "17", "18"):
        command = [options.command, "rewrite", "--certain", "--db", url, *key_options(dataset.keys)]
        statements = [(folder / own / f"{name}.sql").read_text() for own in PEERS.values()]
        statements.append(subprocess.check_output([*command, "--file", folder / "sqls" / f"{name}.sql"], text=True))
        runs = [min(server_seconds(url, sql) for _ in range(options.repeats)) for sql in statements]
        ratio = runs[-1][0] / min(seconds for seconds, _ in runs[:-1])
        lines.append([name, *(f"{seconds:.1f} ({rows:,})" for seconds, rows in runs), f"{ratio:.2f}"])
    print(table(["query", *PEERS, "Surebound", "to the better peer"], lines))


def spark(options: argparse.Namespace) -> None:
    from pyspark.sql import SparkSession

    whole = data.tpch(options.data, 1, 5)
    keys = {name: whole.keys[name] for name in ("customer", "orders", "lineitem")}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_SCALA_VERSION": "2.13"}
    with tempfile.TemporaryDirectory() as warehouse:
        settings: dict[str, str | int] = {
            "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": port,
            "spark.driver.host": "127.0.0.1",
            "spark.executor.memory": "3g",
            "spark.sql.shuffle.partitions": 4,
            "spark.sql.warehouse.dir": warehouse,
            "spark.ui.showConsoleProgress": "false",
        }
        session = SparkSession.builder.master("local-cluster[2,1,3072]").config(map=settings).getOrCreate()
        for name in keys:
            session.catalog.createTable(name, path=str(whole.folder / f"{name}.parquet"))
        context = session.sparkContext

        def report(what: str) -> list[dict[str, int]]:
            with urllib.request.urlopen(
                f"{context.uiWebUrl}/api/v1/applications/{context.applicationId}/{what}"
            ) as reply:
                return list(json.load(reply))

        lines, seen = [], 0
        command = [options.command, "query", "--format=csv", *key_options(keys), Q3]
        for label in ("plain SQL", "Surebound"):
            if label == "plain SQL":
                session.sql(Q3).collect()
            else:
                answer = subprocess.check_output([*command, f"--db=sc://127.0.0.1:{port}"])
            stages = [stage for stage in report("stages?status=complete") if stage["stageId"] >= seen]
            seen = max(stage["stageId"] for stage in stages) + 1
            shuffles = sum(stage["shuffleWriteBytes"] > 0 for stage in stages)
            totals = (sum(stage[name] for stage in stages) for name in ("shuffleWriteBytes", "executorCpuTime"))
            shuffled, busy = totals
            lines.append([label, shuffles, f"{shuffled / 1e6:,.0f}", f"{busy / 1e9:.0f}"])
        print(len(report("executors")) - 1, "executors")
        print(table(["", "shuffles", "MB shuffled", "executor CPU s"], lines), flush=True)
        session.stop()
    if answer != subprocess.check_output([*command, *(f"--table={whole.folder / name}.parquet" for name in keys)]):
        raise SystemExit("Spark and the embedded engine disagree")
    print("The embedded engine gives the same", len(answer.splitlines()) - 1, "lines.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=["postgres", "spark"])
    parser.add_argument("--command", type=Path, default=Path("build/bin/surebound"))
    parser.add_argument("--data", type=Path, default=Path("build/bench").absolute())
    parser.add_argument("--peers", type=Path, help="a checkout of github.com/xiatingouyang/LinCQA, for postgres")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    if options.engine == "postgres" and not (options.peers and "SUREBOUND_TEST_POSTGRES" in os.environ):
        parser.error("run this under tests/engines/with_postgres.sh, with --peers")
    (postgres if options.engine == "postgres" else spark)(options)


if __name__ == "__main__":
    main()
