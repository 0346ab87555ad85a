"""The benchmarks' tables. Each is made on first use, from a fixed seed."""
import gzip
import os
import sys
from pathlib import Path
from typing import Any

import numpy

from harness import Bench

ECG_POINTS = 5_200_000
ROW_POINTS = 1000
INDEX_ROWS = 50_000

# The value of point i. They are whole numbers where the peer, which reads no others, gets them.
KINDS = {
    "walk": "sum(floor(random() * 2001) - 1000) OVER (ORDER BY i) + 1e8",
    "float_walk": "sum(random() - 0.5) OVER (ORDER BY i)",
    "solar": """greatest(0, round((sin(i * 2 * pi() / 1440) + 0.25 * sin(i * 2 * pi() / 525600))
                                  * 1000 * (0.8 + 0.2 * random())))""",
    "uniform": "1 + floor(random() * 1000)",
    "constant": "7",
    "rising": "i",
    "sawtooth": "i % 100",
    "noise": "random()",
    "fibonacci": "floor((i + 1) * 1.618033988749895::float8) "
                 "- floor(i * 1.618033988749895::float8)",
    "long_teeth": "i % (points / 8) * 2 + i / (points / 8) * 101",
    "drifting": "(i % 997) * (i % 997) % 1009 + 3 * (i / 997)",
}


def create(bench: Bench, table: str, query: str) -> str:
    if bench.value(f"SELECT to_regclass('{table}')") is None:
        bench.run("SELECT setseed(0.5)")
        bench.run(f"CREATE TABLE {table} AS {query}")
        bench.run(f"VACUUM ANALYZE {table}")
    return table


def generated(bench: Bench, kind: str, points: int) -> str:
    """A table of one row, whose column s is the series."""
    return create(bench, f"{kind}_{points}", f"""
        SELECT opseries_agg(v::float8) AS s
        FROM (SELECT {KINDS[kind]} AS v
              FROM CAST({points} AS int) AS points, generate_series(1, {points}) AS i) AS made""")


def ecg_plain(bench: Bench) -> str:
    """ECG-5M as a (ts, value) table with a btree on ts."""
    if bench.value("SELECT to_regclass('ecg_plain')") is None:
        files = sorted(Path(os.environ["OPST_DATA"], "ecg").glob("*.txt.gz"))
        if not files:
            sys.exit("The benchmarks need the ECG records; bench/README.md says where.")
        bench.run("CREATE TEMP TABLE samples (i serial, value float8)")
        with bench.connection.cursor().copy("COPY samples (value) FROM STDIN") as copy:
            for file in files:
                copy.write(gzip.decompress(file.read_bytes()))
        create(bench, "ecg_plain", """
            SELECT timestamptz '2024-01-01' + i * interval '1 second' AS ts, value FROM samples""")
        bench.run("CREATE INDEX ON ecg_plain (ts); DROP TABLE samples")
    return "ecg_plain"


def ecg(bench: Bench) -> str:
    return create(bench, "ecg", f"SELECT opseries_agg(ts, value) AS s FROM {ecg_plain(bench)}")


def walk_rows(rows: str, points: int) -> str:
    """A query for a walk of its own in each of the rows given as `first, last`."""
    return f"""
        SELECT id, (SELECT opseries_agg(v) FROM (
                        SELECT sum(floor(random() * 201) - 100 + 0 * id) OVER (ORDER BY i) AS v
                        FROM generate_series(1, {points}) AS i) AS walk) AS s
        FROM generate_series({rows}) AS id"""


def many_walks(bench: Bench, table: str, rows: int, first: int = 0) -> str:
    """Adds walks like those of walk_rows, a thousand rows at a time. SQL would take too long."""
    bench.run(f"CREATE TABLE IF NOT EXISTS {table} (id int, s opseries)")
    for start in range(first, first + rows, 1000):
        copy_rows(bench, table, numpy.random.default_rng(start).integers(
            -100, 101, (1000, ROW_POINTS), numpy.int32).cumsum(1, numpy.int32), start)
    return table


def index_rows(bench: Bench) -> str:
    """50 million points in rows of 1,000: ECG-5M, then walks."""
    ecg_rows = ECG_POINTS // ROW_POINTS
    return create(bench, "index_rows", f"""
        SELECT id, op_slice(s, (id - 1) * {ROW_POINTS} + 1, id * {ROW_POINTS})::float8[]::opseries s
        FROM {ecg(bench)}, generate_series(1, {ecg_rows}) AS id
        UNION ALL {walk_rows(f"{ecg_rows + 1}, {INDEX_ROWS}", ROW_POINTS)}""")


def repetitive_values(kind: str, points: int) -> "numpy.ndarray[Any, Any]":
    """Stretches of 20 to 100 points: on and off in turn, teeth, or a cycle and then a pause."""
    lengths = numpy.random.default_rng(1).integers(20, 101, points // 55)
    number = numpy.repeat(numpy.arange(len(lengths), dtype=numpy.int32), lengths)[:points]
    within = numpy.arange(points) - (lengths.cumsum() - lengths)[number]
    if kind == "on/off runs":
        return number % 2
    if kind == "sawteeth":
        return numpy.asarray(within)
    cycle = (100 * numpy.sin(numpy.arange(100) / 7) + numpy.arange(100)).astype(numpy.int32)
    return numpy.where(number % 2 == 1, cycle[within], 0)


def copy_rows(bench: Bench, table: str, values: "numpy.ndarray[Any, Any]", first: int) -> None:
    """Adds a row for each line of values, with ids from `first`."""
    layout = numpy.dtype([("columns", ">i2"), ("id_size", ">i4"), ("id", ">i4"), ("size", ">i4"),
                          ("version", "u1"), ("timed", "u1"), ("count", ">i4"),
                          ("values", ">f8", values.shape[1])])
    batch = numpy.zeros(len(values), layout)
    batch["columns"], batch["id_size"], batch["size"] = 2, 4, 6 + 8 * values.shape[1]
    batch["version"], batch["count"] = 1, values.shape[1]
    batch["id"], batch["values"] = range(first, first + len(values)), values
    with bench.connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT binary)") as copy:
        copy.write(b"PGCOPY\n\xff\r\n\0" + bytes(8) + batch.tobytes() + b"\xff\xff")


def windows(bench: Bench, table: str, count: int, length: int) -> list[str]:
    """The shapes of evenly spread windows of a one-row table."""
    return [str(shape) for shape in bench.column(f"""
        SELECT op_shape(op_slice(s, start, start + {length - 1}))::text
        FROM {table}, generate_series(0, {count - 1}) AS k,
             LATERAL (SELECT 17 + k * ((op_length(s) - 200) / {count})) AS window_at (start)""")]


def pattern_array(shapes: list[str]) -> str:
    return "'{" + ",".join(f'"{shape}"' for shape in shapes) + "}'::oppattern[]"
