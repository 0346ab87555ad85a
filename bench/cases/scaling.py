"""Mining stays near linear on the data that makes naive methods quadratic."""
import datasets
from harness import Bench, duration, seconds

POINTS = 1_000_000


def mine(bench: Bench, kind: str, points: int = POINTS, miner: str = "op_closed") -> str:
    return f"SELECT count(*) FROM {datasets.generated(bench, kind, points)}, {miner}(s, 10)"


def through_files(bench: Bench, kind: str, min_support: int) -> None:
    """The limit is 8 bytes a point, half of it for the ranks. The result is under work_mem."""
    table = datasets.generated(bench, kind, 10 * POINTS)
    query = f"SELECT count(*) FROM {table}, op_maximal(s, {min_support})"
    peaks: list[int] = []
    limits = "SET opst.memory_limit = '80MB'; SET work_mem = '64kB'"
    time = seconds(lambda: peaks.append(bench.peak(f"{limits}; {query}")))
    usual = bench.time(query, 1)
    bench.row(f"`op_maximal` at {min_support} in 80 MB, ten million points, {kind}", duration(time),
              f"in memory: {duration(usual)}", f"{time / usual:.3g}x its time", "within the limit",
              peaks[0] <= 80 << 20, f"{peaks[0] / POINTS / 10:.3g} bytes a point")


def run(bench: Bench) -> None:
    for kind, min_support in (("walk", 2), ("rising", 10), ("drifting", 10)):
        through_files(bench, kind, min_support)
    for kind in ("constant", "rising", "sawtooth"):
        # Constant and rising data have a closed pattern for each point, and one maximal pattern.
        for miner in ("op_maximal", "op_closed"):
            query, usual = (mine(bench, data, 10 * POINTS, miner) for data in (kind, "walk"))
            time, walk = bench.time_together(query, usual, runs=3)
            size = bench.peak(query) / POINTS / 10
            bench.row(f"`{miner}` at 10, ten million points, {kind}", duration(time),
                      f"random walk: {duration(walk)}", f"{time / walk:.3g}x its time",
                      "at most 4x, 32 bytes a point", time <= 4 * walk and size <= 32,
                      f"{size:.3g} bytes a point")
    for kind in ("walk", "constant", "rising", "sawtooth", "solar", "fibonacci", "drifting",
                 "long_teeth"):
        queries = mine(bench, kind), mine(bench, kind, 10 * POINTS)
        time, more_time = bench.time_together(*queries, runs=5)
        memory, more_memory = map(bench.peak, queries)
        bench.row(f"The same, ten million points, {kind.replace('_', ' ')}", duration(more_time),
                  f"a million: {duration(time)}",
                  f"{more_time / time:.3g}x the time, {more_memory / memory:.3g}x the memory",
                  "at most 20x, 11x", more_time <= 20 * time and more_memory <= 11 * memory,
                  f"{more_memory / POINTS / 10:.3g} bytes a point")
