"""Long patterns in repetitive data, and noisy data too, beside the releases, at default memory."""
import os
import statistics
import sys
from contextlib import contextmanager
from typing import Iterator

import datasets
import other_servers
from cases.index import build
from harness import Bench, duration

KINDS = ("on/off runs", "sawteeth", "cycles with pauses")
ROW_POINTS = 10_000
INDEXES = {"": "(s)", ", stride 8": "(s) WITH (stride = 8)",
           ", Cartesian": "(s opseries_cartesian_ops)"}


@contextmanager
def server_of(release: str = "") -> Iterator[Bench]:
    programs = os.environ.get(f"OPST_BINDIR_{release.replace('.', '_')}", "")
    if release and not programs:
        sys.exit(f"This needs release {release}, which tools/bench builds from the git history.")
    with other_servers.server("max_parallel_maintenance_workers = 0", programs=programs) as port:
        yield Bench(None, f"host={other_servers.HOST} port={port}")


def load(bench: Bench, kind: str, points: int) -> None:
    values = datasets.repetitive_values(kind, points).reshape(-1, ROW_POINTS)
    bench.run("DROP TABLE IF EXISTS signals; CREATE TABLE signals (id int, s opseries)")
    for first in range(0, len(values), 100):
        datasets.copy_rows(bench, "signals", values[first:first + 100], first)
    bench.run("VACUUM ANALYZE signals")


def shapes(bench: Bench, length: int, count: int = 9) -> list[str]:
    return bench.column(f"""SELECT op_shape(op_slice(s, 300, 299 + {length}))::text FROM signals
        ORDER BY hashint4(id) LIMIT {count}""")


def lookups(servers: list[Bench], patterns: list[str], index: str, runs: int = 15) -> list[float]:
    """The median for each server. They take turns, so that a slow spell affects all alike."""
    operator = "@~" if "Cartesian" in index else "@>"
    times = [[each.time(f"SELECT count(*) FROM signals WHERE s {operator} '{shape}'", runs)
              for each in servers] for shape in patterns]
    return [statistics.median(own) for own in zip(*times)]


def builds(servers: list[Bench], index: str) -> list[float]:
    times = [[build(each, f"signals USING opst {INDEXES[index]}", 1) for each in servers]
             for _ in range(3)]
    return [statistics.median(own) for own in zip(*times)]


def repetitive(bench: Bench, ours: Bench, first: Bench, kind: str) -> None:
    for each in (ours, first):
        load(each, kind, 10_000_000)
    patterns = shapes(ours, 400)
    scan = lookups([ours], patterns, "", 1)[0]
    for index in reversed(INDEXES):
        name, is_targeted = kind + index, "Cartesian" not in index
        built, built_first = builds([ours, first], index)
        found, found_first = lookups([ours, first], patterns, index)
        bench.within(f"Building on {name}", built, "0.1.0", built_first, 1.3)
        bench.within("A 400-point pattern there", found, "0.1.0", found_first, 2 * is_targeted)
    bench.faster("The same", found, "our scan", scan, 100)
    ours.run("CREATE TEMP TABLE kept AS TABLE signals; TRUNCATE signals")
    ours.run("INSERT INTO signals TABLE kept; DROP TABLE kept")
    ours.run("SELECT op_index_merge('measured', whole => true); ANALYZE signals")
    found, found_first = lookups([ours, first], patterns, "")
    bench.within("The same, inserted and merged", found, "0.1.0, built", found_first, 2)


def noisy(bench: Bench, servers: list[Bench], name: str) -> None:
    for index in INDEXES:
        built, built_last = builds(servers, index)
        size, size_last = (each.value("SELECT pg_relation_size('measured')") for each in servers)
        bench.within(f"Building on {name}{index}", built, "0.2.0", built_last, 1.2)
        bench.row("Its size", f"{size:,} bytes", f"0.2.0: {size_last:,}", "", "no larger",
                  size <= size_last)
        for length in (24, 96):
            found, found_last = lookups(servers, shapes(servers[0], length, 25), index)
            bench.within(f"A {length}-point pattern there", found, "0.2.0", found_last)


def run(bench: Bench) -> None:
    with server_of() as ours, server_of("0.1.0") as first:
        for kind in KINDS:
            repetitive(bench, ours, first, kind)


def run_noisy(bench: Bench) -> None:
    with server_of() as ours, server_of("0.2.0") as last:
        for each in (ours, last):
            each.run(f"ANALYZE {datasets.many_walks(each, 'signals', 20_000)}")
        noisy(bench, [ours, last], "walks")
        for each in (ours, last):
            each.run(f"""DROP TABLE signals; CREATE TABLE signals AS
                SELECT id, op_slice(s, id * 1000 + 1, id * 1000 + 1000)::float8[]::opseries AS s
                FROM {datasets.ecg(each)}, generate_series(0, 5199) AS id; ANALYZE signals""")
        noisy(bench, [ours, last], "ECG")


def followed(bench: Bench, ours: Bench, kind: str) -> None:
    load(ours, kind, 50_000_000)
    ours.run(f"""DROP TABLE IF EXISTS plant CASCADE; CREATE UNLOGGED TABLE plant AS
        SELECT id / 500 AS sensor, to_timestamp(id % 500 * {ROW_POINTS} + i) AS ts, value
        FROM signals, unnest(s::float8[]) WITH ORDINALITY AS points (value, i)""")
    ours.run("CALL op_follow('plant')")
    ours.run("CALL op_refresh('plant')")
    find = "SELECT count(*) FROM op_find('plant', '{}')"
    patterns = shapes(ours, 400)
    found = statistics.median(ours.time(find.format(shape)) for shape in patterns)
    for index in ours.column("""SELECT oid::regclass::text FROM pg_class WHERE relname ~ '^plant'
                                AND relam = (SELECT oid FROM pg_am WHERE amname = 'opst')"""):
        ours.run(f"DROP INDEX {index}")
    read = statistics.median(ours.time(find.format(shape), 1) for shape in patterns)
    bench.faster(f"op_find, 400 points in 50 million rows of {kind}", found, "all the pieces", read,
                 20)


def run_large(bench: Bench) -> None:
    with server_of() as ours:
        for kind in KINDS:
            load(ours, kind, 200_000_000)
            patterns = shapes(ours, 400, 5)
            scan = lookups([ours], patterns, "", 1)[0]
            built = build(ours, "signals USING opst (s)", 1)
            bench.faster(f"400 points in 200 million of {kind}", lookups([ours], patterns, "")[0],
                         "our scan", scan, 100, f"built in {duration(built)}")
            followed(bench, ours, kind)
