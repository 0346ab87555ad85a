"""The index: lookups, size and build on 50 million points, and then the same under writes."""
import os
import statistics
import subprocess
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable

import datasets
from datasets import INDEX_ROWS, ROW_POINTS
from harness import Bench, connect, duration

POINTS = INDEX_ROWS * ROW_POINTS
COPY_ROW = "INSERT INTO written SELECT * FROM keyed_rows WHERE id = %s"
LENGTHS = (6, 12, 16, 24, 48, 96)


def shapes(bench: Bench, length: int) -> list[str]:
    """Windows of the walks in the tenth of the rows that every table here has."""
    return bench.column(f"""SELECT op_shape(op_slice(s, 300, 299 + {length}))::text FROM index_rows
        WHERE id > 6000 AND id % 2000 = 0""")


def lookup(bench: Bench, table: str, length: int, operator: str = "@>", runs: int = 3) -> float:
    return statistics.median(
        bench.time(f"SELECT count(*) FROM {table} WHERE s {operator} '{shape}'", runs)
        for shape in shapes(bench, length)[:4 * runs])


def settle(bench: Bench) -> None:
    """With fsync off, the kernel would otherwise write out earlier work on one of the two cores."""
    bench.run("CHECKPOINT")
    os.sync()


def build(bench: Bench, definition: str, runs: int = 3) -> float:
    times = []
    for _ in range(runs):
        bench.run("DROP INDEX IF EXISTS measured")
        settle(bench)
        times.append(bench.once(f"CREATE INDEX measured ON {definition}"))
    return statistics.median(times)


def builds_in_turn(bench: Bench, memory: str) -> list[float]:
    """The medians with two processes and with one."""
    times: dict[int, list[float]] = {1: [], 0: []}
    bench.run(f"SET maintenance_work_mem = '{memory}'")
    for workers in [*times] * 11:
        bench.run(f"SET max_parallel_maintenance_workers = {workers}")
        times[workers].append(build(bench, "index_rows USING opst (s)", 1))
    bench.run("RESET maintenance_work_mem")
    return [statistics.median(each) for each in times.values()]


def parallel_memory(bench: Bench, memory: str) -> str:
    bench.run("DROP INDEX measured")
    peak = bench.peak_with_workers(
        f"SET maintenance_work_mem = '{memory}'; SET max_parallel_maintenance_workers = 1",
        "CREATE INDEX measured ON index_rows USING opst (s)")
    fits = peak <= bench.value(f"SELECT pg_size_bytes('{memory}')")
    return f"{peak / 1e6:.0f} MB in all (limit {memory}{'' if fits else ': **missed**'})"


def bytes_a_point(bench: Bench) -> float:
    return float(bench.value("SELECT pg_relation_size('measured')")) / POINTS


def full_index(bench: Bench, scan: float) -> None:
    datasets.create(bench, "tenth_rows", "SELECT * FROM index_rows WHERE id % 10 = 0")
    build(bench, "tenth_rows USING opst (s)", 1)
    tenth = lookup(bench, "tenth_rows", 12, runs=21)
    small_parallel, small_serial = builds_in_turn(bench, "64MB")
    parallel, serial = builds_in_turn(bench, "1GB")
    small_memory, memory = parallel_memory(bench, "64MB"), parallel_memory(bench, "1GB")
    bench.run("DROP INDEX measured")
    peak = bench.peak("CREATE INDEX measured ON index_rows USING opst (s)")
    ours, size = lookup(bench, "index_rows", 12, runs=21), bytes_a_point(bench)

    # This comes last: for a while after so much writing, parallel builds run slower.
    datasets.create(bench, "plain_rows", f"""
        SELECT timestamptz '2024-01-01' + i * interval '1 second' AS ts, random() AS value
        FROM generate_series(1, {POINTS}) AS i""")
    btree, btree_size = build(bench, "plain_rows (ts)"), bytes_a_point(bench)
    bench.run("DROP TABLE plain_rows")
    bench.faster("Index, a rare 12-point shape in 50 million points", ours, "our scan", scan, 100)
    bench.within("The same", ours, "a tenth of the data", tenth, 3)
    bench.size("Index size", size, 8, f"btree on the times: {btree_size:.3g}")
    bench.within("Index build", serial, "that btree", btree, 1, f"{peak / 1e6:.0f} MB")
    bench.faster("Index build with two processes", parallel, "one", serial, 1.6, memory)
    bench.faster("The same in 64 MB", small_parallel, "one", small_serial, 1.6, small_memory)


def strides(bench: Bench, scans: dict[int, float]) -> None:
    lines = ["| Stride | Bytes a point | " + " | ".join(f"{n} points" for n in LENGTHS) + " |",
             "| --- " * (2 + len(LENGTHS)) + "|",
             "| no index | 0 | " + " | ".join(duration(scans[n]) for n in LENGTHS) + " |"]
    for stride in (1, 2, 4, 8, 16, 64):
        build(bench, f"index_rows USING opst (s) WITH (stride = {stride})", 1)
        times = {length: lookup(bench, "index_rows", length) for length in LENGTHS}
        lines.append(f"| {stride} | {bytes_a_point(bench):.2f} | "
                     + " | ".join(map(duration, times.values())) + " |")
        if stride == 8:
            bench.size("Index size, stride 8", bytes_a_point(bench), 3)
            bench.faster("Stride 8, a rare 24-point shape", times[24], "our scan", scans[24], 20)
    bench.other_tables.append("\n".join(lines))


def cartesian(bench: Bench) -> None:
    bench.run("DROP INDEX measured")
    scan = lookup(bench, "index_rows", 24, "@~")
    time = build(bench, "index_rows USING opst (s opseries_cartesian_ops)")
    ours = lookup(bench, "index_rows", 24, "@~", 21)
    bench.faster("Cartesian index, a rare 24-point shape", ours, "our scan", scan, 50)
    bench.row("Cartesian index, size and build",
              f"{bytes_a_point(bench):.3g} bytes a point, {duration(time)}")
    bench.run("DROP INDEX measured")


def run(bench: Bench) -> None:
    table = datasets.index_rows(bench)
    bench.run("DROP INDEX IF EXISTS measured")
    scans = {length: lookup(bench, table, length) for length in LENGTHS}
    full_index(bench, scans[12])
    strides(bench, scans)
    cartesian(bench)


def pgbench(scripts: list[str], *options: str) -> list[float]:
    """The seconds that each transaction took, in rising order."""
    with tempfile.TemporaryDirectory() as folder:
        for number, script in enumerate(scripts):
            Path(folder, f"{number}.sql").write_text(script + ";\n")
            options += ("-f", f"{number}.sql")
        subprocess.run(["pgbench", "-n", "--log", *options], cwd=folder, check=True,
                       capture_output=True)
        log = next(Path(folder).glob("pgbench_log*")).read_text()
    return sorted(int(line.split()[2]) / 1e6 for line in log.splitlines())


def pgbench_latencies(bench: Bench, seconds: int) -> list[float]:
    return pgbench([f"SELECT count(*) FROM written WHERE s @> '{shape}'"
                    for shape in shapes(bench, 12)], "-T", str(seconds))


def insert_all_rows(bench: Bench) -> float:
    bench.run("TRUNCATE written")
    settle(bench)
    return bench.once("INSERT INTO written TABLE keyed_rows")


def insert_each_row(bench: Bench) -> list[float]:
    bench.run("TRUNCATE written")
    settle(bench)
    return pgbench([f"\\set id :id + 1\n{COPY_ROW % ':id'}"], "-D", "id=0", "-t", str(INDEX_ROWS))


def repeat_until(done: threading.Event, statement: Callable[[int], str], pause: float) -> None:
    with connect() as connection:
        for number in range(10 * INDEX_ROWS):
            connection.execute(statement(number))
            if done.wait(pause):
                break


def lookups_beside(bench: Bench, name: str, seconds: int, pause: float, merging: bool) -> None:
    insert_all_rows(bench)
    bench.run("VACUUM ANALYZE written")
    quiet = pgbench_latencies(bench, 5)
    done = threading.Event()
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(repeat_until, done, lambda n: COPY_ROW % (n % INDEX_ROWS + 1), pause)]
        if merging:
            jobs.append(pool.submit(repeat_until, done,
                                    lambda _: "SELECT op_index_merge('measured')", 1))
        busy = pgbench_latencies(bench, seconds)
        done.set()
    for job in jobs:
        job.result()
    bench.within(f"pgbench lookups beside {name}, median", statistics.median(busy), "quiet",
                 statistics.median(quiet), 0 if merging or pause else 2)
    bench.within("The same, p99", busy[len(busy) * 99 // 100], "quiet",
                 quiet[len(quiet) * 99 // 100])


def lookups_beside_inserts(bench: Bench) -> None:
    """For longer than autovacuum's default minute between visits."""
    bench.run("ALTER SYSTEM SET autovacuum = on")
    bench.run("SELECT pg_reload_conf()")
    lookups_beside(bench, "an inserter", 70, 0, False)
    lookups_beside(bench, "an inserter of 100 rows a second", 70, 0.01, False)
    lookups_beside(bench, "an inserter and a merge every second", 30, 0, True)
    bench.run("ALTER SYSTEM RESET autovacuum")
    bench.run("SELECT pg_reload_conf()")


def run_writes(bench: Bench) -> None:
    datasets.create(bench, "keyed_rows", f"TABLE {datasets.index_rows(bench)}")
    bench.run("CREATE INDEX IF NOT EXISTS keyed_ids ON keyed_rows (id)")
    bench.run("CREATE TABLE written (LIKE keyed_rows)")

    # The four take turns, so that a slow spell affects all alike.
    builds, bares, bulks, singles = [], [], [], []
    for _ in range(5):
        builds.append(build(bench, "keyed_rows USING opst (s)", 1))
        fresh_size = bytes_a_point(bench)
        bares.append(sum(insert_each_row(bench)))
        bench.run("DROP INDEX measured; TRUNCATE written")
        bench.run("CREATE INDEX measured ON written USING opst (s)")
        bulks.append(insert_all_rows(bench))
        singles.append(insert_each_row(bench))
    fresh, bare, at_once = (statistics.median(each) for each in (builds, bares, bulks))
    inserts = sorted(singles, key=sum)[2]
    bench.within("50,000 rows in one insert, merges included", at_once, "index build", fresh, 5)
    bench.within("50,000 one-row inserts, merges included", sum(inserts), "index build", fresh, 5)
    bench.within("The same", sum(inserts), "with no index", bare)
    bench.row("The slowest of those inserts", duration(max(inserts)),
              f"median: {duration(statistics.median(inserts))}")

    for _ in range(10):
        bench.run("UPDATE written SET s = op_slice(s, 2, NULL) || op_slice(s, 1, 1)")
        bench.run("VACUUM written")
    growth = bytes_a_point(bench) / fresh_size
    bench.row("Ten rounds of updating every row and vacuuming",
              f"{bytes_a_point(bench):.3g} bytes a point", f"fresh: {fresh_size:.3g}",
              f"{growth:.3g}x the size", "under 3x", growth < 3)
    lookups_beside_inserts(bench)
    bench.run("DROP TABLE written")
