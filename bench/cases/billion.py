"""The index on a million walks of 1,000 points, with the default settings."""
import os
import re
import statistics
import threading
import time

import datasets
from datasets import ROW_POINTS
from harness import Bench, connect, duration

ROWS = 1_000_000
KINDS = {"default": ("USING opst (s)", "@>"),
         "stride 8": ("USING opst (s) WITH (stride = 8)", "@>"),
         "Cartesian": ("USING opst (s opseries_cartesian_ops)", "@~")}


def walks(bench: Bench, table: str, rows: int) -> str:
    if bench.value(f"SELECT to_regclass('{table}')") is None:
        bench.run(f"VACUUM ANALYZE {datasets.many_walks(bench, table, rows)}")
    return table


def build(bench: Bench, table: str, kind: str = "default") -> float:
    bench.run(f"DROP INDEX IF EXISTS {table}_index")
    return bench.once(f"CREATE INDEX {table}_index ON {table} {KINDS[kind][0]}")


def rare_shapes(bench: Bench, length: int, operator: str = "@>") -> list[str]:
    """Windows of the first rows that are in at most ten of the million, or else the rarest."""
    shapes = bench.column(f"""SELECT op_shape(op_slice(s, i, i + {length - 1}))::text
        FROM (TABLE billion LIMIT 10) AS first,
             generate_series(1, 900, {9 if length < 16 else 300}) AS i""")
    counts = {shape: bench.value(f"SELECT count(*) FROM billion WHERE s {operator} '{shape}'")
              for shape in shapes}
    return sorted(shapes, key=lambda shape: max(int(counts[shape]), 10))[:5]


def lookup(bench: Bench, table: str, shapes: list[str], operator: str = "@>") -> float:
    return statistics.median(
        bench.time(f"SELECT count(*) FROM {table} WHERE s {operator} '{shape}'", 21)
        for shape in shapes)


def buffers(bench: Bench, shapes: list[str], operator: str = "@>") -> int:
    """The most that any of the shapes takes of the index, those for its matches included."""
    plans = ("\n".join(bench.column(
        f"EXPLAIN (ANALYZE, BUFFERS) SELECT FROM billion WHERE s {operator} '{shape}'"))
        for shape in shapes)
    return max(int(re.findall(r"Bitmap Index Scan.*?hit=(\d+)", plan, re.S)[0]) for plan in plans)


def scan(bench: Bench, operator: str = "@>") -> float:
    bench.run("DROP INDEX IF EXISTS billion_index")
    return bench.time(f"""SELECT count(*) FROM billion
                          WHERE s {operator} '{{9,1,8,2,7,3,6,4,5,12,10,11}}'""", 1)


def bytes_a_point(bench: Bench) -> float:
    return float(bench.value("SELECT pg_relation_size('billion_index')")) / ROWS / ROW_POINTS


def btree_seconds_a_row(bench: Bench) -> float:
    rows = 10_000_000
    datasets.create(bench, "plain_times", f"""
        SELECT to_timestamp(i) AS ts, random() AS value FROM generate_series(1, {rows}) AS i""")
    taken = bench.once("CREATE INDEX ON plain_times (ts)")
    bench.run("DROP TABLE plain_times")
    return taken / rows


def default_kind(bench: Bench) -> list[str]:
    scanning = scan(bench)
    built = build(bench, "billion")
    bench.within("Building the index on a billion points", built, "a btree on as many rows",
                 btree_seconds_a_row(bench) * ROWS * ROW_POINTS, 1)
    bench.size("Its size", bytes_a_point(bench), 6)
    build(bench, walks(bench, "twentieth", ROWS // 20))
    for length in (12, 24, 96):
        shapes = rare_shapes(bench, length)
        ours, most = lookup(bench, "billion", shapes), buffers(bench, shapes)
        bench.faster(f"A rare shape of {length} points", ours, "our scan", scanning, 2000)
        bench.within("The same", ours, "50 million points", lookup(bench, "twentieth", shapes), 3)
        bench.row("Its index buffers", str(most), target="at most 400", met=most <= 400)
    return shapes


def other_kinds(bench: Bench) -> None:
    for kind in ("stride 8", "Cartesian"):
        operator = KINDS[kind][1]
        scanning = scan(bench, operator)
        built = build(bench, "billion", kind)
        bench.row(f"The index of {kind} kind",
                  f"{bytes_a_point(bench):.3g} bytes a point, {duration(built)}")
        for length in (24, 96):
            shapes = rare_shapes(bench, length, operator)
            most = buffers(bench, shapes, operator)
            bench.faster(f"A rare shape of {length} points, {most} buffers",
                         lookup(bench, "billion", shapes, operator), "our scan", scanning)


def after_inserts(bench: Bench, shapes: list[str]) -> None:
    bench.run("CREATE TABLE grown (LIKE billion)")
    build(bench, "grown")
    for setting in ("autovacuum = on", "autovacuum_naptime = 1"):
        bench.run(f"ALTER SYSTEM SET {setting}")
    bench.run("SELECT pg_reload_conf()")
    datasets.many_walks(bench, "grown", ROWS // 10)
    bench.run("SELECT pg_stat_force_next_flush()")
    while True:
        time.sleep(3)
        if bench.value("SELECT count(*) = 0 FROM pg_stat_progress_vacuum"):
            break
    bench.run("ALTER SYSTEM RESET ALL")
    bench.run("SELECT pg_reload_conf(); ANALYZE grown")
    grown = lookup(bench, "grown", shapes)
    segments = bench.value("SELECT segments FROM op_index_info('grown_index')")
    build(bench, "grown")
    bench.within(f"A rare shape after 100 million points of inserts (segments: {segments})",
                 grown, "a fresh index", lookup(bench, "grown", shapes), 3)
    bench.run("DROP TABLE grown")


def inserts_beside_vacuum(bench: Bench, kind: str) -> None:
    bench.run("CREATE TABLE busy (LIKE billion)")
    build(bench, "busy", kind)
    datasets.many_walks(bench, "busy", 20_000)
    rows = bench.column("SELECT s::text FROM busy LIMIT 100")
    os.sync()
    with connect() as other:
        vacuum = threading.Thread(target=other.execute, args=["VACUUM busy"])
        vacuum.start()
        times: list[float] = []
        while vacuum.is_alive():
            times.append(bench.once(f"INSERT INTO busy VALUES (0, '{rows[len(times) % 100]}')"))
    bench.within(f"The slowest of {len(times)} inserts beside a VACUUM, {kind}", max(times),
                 "the median", statistics.median(times), 1000)
    bench.run("DROP TABLE busy")


def run(bench: Bench) -> None:
    walks(bench, "billion", ROWS)
    bench.run("SET maintenance_work_mem = '64MB'")
    shapes = default_kind(bench)
    other_kinds(bench)
    bench.run("DROP INDEX billion_index")
    after_inserts(bench, shapes)
    for kind in KINDS:
        inserts_beside_vacuum(bench, kind)
    bench.run("RESET maintenance_work_mem")
