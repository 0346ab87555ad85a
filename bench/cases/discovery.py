"""op_find_unusual and op_find_recurring: against matrix profiles, against lead(), and at scale."""
import importlib
import os
import subprocess
import tempfile
from typing import Any, Optional

import datasets
import numpy
from cases.like import ORIGIN, followed_copy
from cases.tables import COMMON, lead_query
from harness import Bench, duration, seconds

EXACT = "SELECT count(*) FROM op_find_unusual('{}', '128 s', step => '1 s', tolerance => 0)"
CALLS = {"`op_find_unusual`": "SELECT count(*) FROM op_find_unusual('{}')",
         "`op_find_recurring`, 256 rows": "SELECT count(*) FROM op_find_recurring('{}', '256 s')"}
ROWS = 5_000_000


def stump_seconds(values: list[float]) -> Optional[float]:
    try:
        stumpy, numba = map(importlib.import_module, ("stumpy", "numba"))
    except ImportError:
        return None
    numba.set_num_threads(1)
    stumpy.stump(numpy.array(values[:1000]), 128)  # compiles it
    return seconds(lambda: stumpy.stump(numpy.array(values), 128))


def scamp_seconds(values: list[float]) -> Optional[float]:
    program = os.environ.get("OPST_SCAMP", "")
    if not program:
        return None
    with tempfile.TemporaryDirectory() as folder:
        numpy.savetxt(f"{folder}/values", values)
        return seconds(lambda: subprocess.run(
            [program, "--window=128", "--input_a_file_name=values", "--profile_type=1NN",
             "--num_cpu_workers=1", "--no_gpu"], cwd=folder, check=True, capture_output=True))


def values_of(bench: Bench, table: str, rows: int) -> list[Any]:
    return bench.column(f"SELECT value FROM {table} ORDER BY ts LIMIT {rows}")


def exact(bench: Bench) -> None:
    record = followed_copy(bench, "record_106", f"""
        SELECT * FROM {datasets.ecg_plain(bench)} ORDER BY ts OFFSET 6 * 650000 LIMIT 650000""")
    noise = followed_copy(bench, "short_noise", f"""
        SELECT {ORIGIN} + i * interval '1 s' AS ts, random() AS value
        FROM generate_series(1, 65000) AS i""")

    # A matrix profile is quadratic, so a tenth of the points takes a hundredth of the time.
    for work, table, scale, targets in (("The exact ten of record 106", record, 100, (500, 50)),
                                        ("Of 65,000 points of noise", noise, 1, (1, 0))):
        ours = bench.time(EXACT.format(table), 3)
        values = values_of(bench, table, 65000)
        bench.row(work, duration(ours), memory=f"{bench.peak(EXACT.format(table)) / 1e6:.0f} MB")
        for name, theirs, target in (("`stumpy.stump`", stump_seconds(values), targets[0]),
                                     ("SCAMP", scamp_seconds(values), targets[1])):
            if theirs is not None:
                bench.faster("The same", ours, name, theirs * scale, target)


def table_of(bench: Bench, kind: str, rows: int, sensors: int) -> str:
    values = datasets.ecg(bench) if kind == "ECG" else datasets.generated(bench, kind, ROWS)
    return followed_copy(bench, f"found_{kind.lower()}_{rows}_{sensors}", f"""
        SELECT (pos - 1) / {rows // sensors} AS sensor, {ORIGIN} + pos * interval '1 s' AS ts, value
        FROM {values}, op_points(op_slice(s, 1, {rows}))""")


def with_defaults(bench: Bench) -> None:
    lead = bench.time(lead_query(table_of(bench, "ECG", ROWS, 1), COMMON), 1)
    for kind in ("ECG", "walk", "noise"):
        tables = [table_of(bench, kind, rows, sensors)
                  for rows, sensors in ((ROWS, 1), (ROWS // 10, 1), (ROWS, 10), (ROWS, 1000))]
        for name, call in CALLS.items():
            one, tenth, ten, many = (bench.once(call.format(table)) for table in tables)
            bench.within(f"{name}, five million rows of {kind}", one, "`lead()`", lead, 3)
            bench.within("The same in 1,000 sensors", many, "`lead()`", lead, 3)
            bench.within("In one sensor", one, "a tenth", tenth, 15)
            bench.within("In ten sensors", ten, "one of them", tenth, 15)
    for kind in ("constant", "rising", "sawtooth"):
        for name, call in CALLS.items():
            bench.within(f"{name}, {kind}", bench.once(call.format(table_of(bench, kind, ROWS, 1))),
                         "`lead()`", lead)


def run(bench: Bench) -> None:
    exact(bench)
    with_defaults(bench)
