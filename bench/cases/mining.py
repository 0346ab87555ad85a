"""Mining against the authors' program, and squares against mining."""
import itertools
import statistics
from pathlib import Path

import datasets
import peer
from harness import Bench, duration, time_in_psql

POINTS = datasets.ECG_POINTS
MEMORY_TARGET = 24


def take_turns(bench: Bench, folder: Path, query: str, table: str, kind: str,
               min_support: int) -> tuple[float, float]:
    """Our median and the peer's. They take turns, so that a slow spell affects both."""
    expected = bench.value(f"SELECT count(*) FROM {table}, op_{kind}(s, {min_support})")
    ours, theirs = [], []
    for _ in range(3):
        ours.append(bench.time(query, 3))
        time, patterns = peer.mine(bench, folder, table, kind, min_support)
        assert patterns == expected, f"the peer disagrees on {query}"
        theirs.append(time)
    return statistics.median(ours), statistics.median(theirs)


def compare(bench: Bench, name: str, table: str, kind: str, min_support: int, target: int) -> None:
    call = f"{table}, op_{kind}(s, {min_support})"
    fetched = min_support == 2
    # An aggregate over the patterns' contents makes the executor read each one back.
    query = f"SELECT {'sum(oppattern_hash(pattern))' if fetched else 'count(*)'} FROM {call}"
    work = f"`op_{kind}` at {min_support}{', patterns fetched' if fetched else ''}, {name}"
    per_point = bench.peak(query) / POINTS
    memory = f"{per_point:.3g} bytes a point"
    if not fetched and per_point > MEMORY_TARGET:
        memory += f" (target {MEMORY_TARGET}: **missed**)"
    if bench.peer is None or target == 0:
        bench.row(work, duration(bench.time(query)), memory=memory)
        return
    ours, theirs = take_turns(bench, bench.peer, query, table, kind, min_support)
    bench.faster(work, ours, "authors' program", theirs, target, memory)
    if (table, kind, min_support) == ("ecg", "closed", 2):
        bench.faster("The same, sent to psql as text",
                     time_in_psql(f"COPY (SELECT pattern FROM {call}) TO STDOUT"),
                     "authors' program", theirs)


def run(bench: Bench) -> None:
    series = [("ECG-5M", datasets.ecg(bench), 30),
              ("random walk", datasets.generated(bench, "walk", POINTS), 30),
              ("solar-like", datasets.generated(bench, "solar", POINTS), 20)]
    for min_support, (name, table, target), kind in itertools.product(
            (10, 2), series, ("maximal", "closed")):
        compare(bench, name, table, kind, min_support, target if min_support == 10 else 15)
    compare(bench, "walk of full-precision floats", datasets.generated(bench, "float_walk", POINTS),
            "closed", 10, 0)

    closed = bench.time("SELECT count(*) FROM ecg, op_closed(s, 2)")
    for function in ("op_squares", "op_square_lengths"):
        query = f"SELECT count(*) FROM ecg, {function}(s)"
        bench.within(f"`{function}`, ECG-5M", bench.time(query), "`op_closed` at 2", closed, 3,
                     f"{bench.peak(query) / POINTS:.3g} bytes a point")
