"""Mining stays near linear on the data that makes naive methods quadratic."""
import datasets
from harness import Bench, duration

POINTS = 1_000_000


def mine(bench: Bench, kind: str, points: int = POINTS) -> str:
    return f"SELECT count(*) FROM {datasets.generated(bench, kind, points)}, op_closed(s, 10)"


def run(bench: Bench) -> None:
    for kind in ("constant", "rising", "sawtooth"):
        time, walk = bench.time_together(mine(bench, kind), mine(bench, "walk"), runs=7)
        bench.within(f"`op_closed` at 10, a million points, {kind}", time, "random walk", walk, 4,
                     f"{bench.peak(mine(bench, kind)) / POINTS:.3g} bytes a point")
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
