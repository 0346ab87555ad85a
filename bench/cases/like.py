"""op_find_like against stumpy and op_find, and conditions on a view against arguments."""
import statistics

import datasets
from cases.similar import stumpy_timer
from cases.tables import COMMON, braces, follow, sensor_table
from harness import Bench, duration

EXAMPLES = 5
ORIGIN = "timestamptz '2024-01-01'"

# What a BI tool writes, and the arguments that say the same. The first rows are of sensor 0.
CONDITIONS = {
    "WHERE sensor = '7'": "sensors => '{7}'",
    "WHERE start_time BETWEEN '2000-01-01 05:00' AND '2000-01-01 05:20'":
        "since => '2000-01-01 05:00', until => '2000-01-01 05:20'",
    "WHERE end_time >= '2000-01-01 13:30'": "since => '2000-01-01 13:30'",
    "LIMIT 3": "sensors => '{0}'",
}


def search(table: str, start: int, length: int, options: str = "") -> str:
    first, last = (f"{ORIGIN} + interval '{at} seconds'" for at in (start, start + length - 1))
    return f"SELECT count(*) FROM op_find_like('{table}', {first}, {last}{options})"


def median_time(bench: Bench, table: str, length: int, options: str = "") -> float:
    return statistics.median(bench.time(search(table, start, length, options), 3)
                             for start in starts())


def starts() -> list[int]:
    return [datasets.ECG_POINTS * (2 * i + 1) // (2 * EXAMPLES) for i in range(EXAMPLES)]


def followed_copy(bench: Bench, table: str, query: str) -> str:
    if bench.value(f"SELECT to_regclass('{table}')") is None:
        follow(bench, datasets.create(bench, table, query))
    return table


def on_heartbeats(bench: Bench) -> None:
    plain = datasets.ecg_plain(bench)
    table = followed_copy(bench, "ecg_followed", f"TABLE {plain}")
    datasets.ecg(bench)
    timer = stumpy_timer(bench)
    ours = median_time(bench, table, 128)
    work = "`op_find_like`, 128 rows of followed ECG-5M"
    if timer:
        theirs = statistics.median(timer(start, 128) for start in starts())
        bench.faster(work, ours, "`stumpy.match`", theirs, 50)
    else:
        bench.row(work, duration(ours), memory=f"{bench.peak(search(table, 1, 128)) / 1e6:.1f} MB")
    for length in (1024, 16384):
        bench.within(f"An example of {length:,} rows", median_time(bench, table, length),
                     "128 rows", ours, 1)
    bench.within("With `stretch => 1.5`", median_time(bench, table, 128, ", stretch => 1.5"),
                 "none", ours, 8)
    bare = datasets.create(bench, "ecg_bare", f"TABLE {plain}")
    for name, source in (("Not followed", plain), ("The same with no btree", bare)):
        like, find = bench.time_together(
            search(source, starts()[2], 128),
            f"SELECT count(*) FROM op_find('{source}', {braces(COMMON)})", runs=5)
        bench.within(name, like, "`op_find`", find, 1.3)
    for kind in ("constant", "rising", "sawtooth"):
        other = followed_copy(bench, f"{kind}_followed", f"""
            SELECT {ORIGIN} + pos * interval '1 second' AS ts, value
            FROM {datasets.generated(bench, kind, datasets.ECG_POINTS)}, op_points(s)""")
        bench.within(f"As many rows, {kind}", median_time(bench, other, 128), "ECG", ours)


def on_a_view(bench: Bench) -> None:
    plain = sensor_table(bench, "viewed", 5_000_000)
    tables = {"followed": followed_copy(bench, "viewed_followed", f"TABLE {plain}"),
              "not followed": plain,
              "with no btree": datasets.create(bench, "viewed_bare", f"TABLE {plain}")}
    for name, table in tables.items():
        call = f"op_find('{table}', {braces(COMMON)}"
        bench.run(f"CREATE OR REPLACE VIEW found AS SELECT * FROM {call})")
        for clause, arguments in CONDITIONS.items():
            ours, theirs = bench.time_together(
                f"SELECT count(*) FROM (SELECT * FROM found {clause}) AS some_rows",
                f"SELECT count(*) FROM {call}, {arguments})", runs=5)
            bench.within(f"`{clause.split(chr(39))[0].strip()}` on a view, {name}", ours,
                         "arguments", theirs, 2)


def run(bench: Bench) -> None:
    on_heartbeats(bench)
    on_a_view(bench)
