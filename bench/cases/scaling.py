"""Mining stays near linear on the data that makes naive methods quadratic."""
import datasets
from harness import Bench, duration

POINTS = 1_000_000


def measure(bench: Bench, kind: str, points: int) -> tuple[float, int]:
    query = f"SELECT count(*) FROM {datasets.generated(bench, kind, points)}, op_closed(s, 10)"
    return bench.time(query, 5), bench.peak(query)


def run(bench: Bench) -> None:
    kinds = ("walk", "constant", "rising", "sawtooth", "solar", "fibonacci", "drifting",
             "long_teeth")
    small = {kind: measure(bench, kind, POINTS) for kind in kinds}
    for kind in ("constant", "rising", "sawtooth"):
        bench.within(f"`op_closed` at 10, a million points, {kind}", small[kind][0], "random walk",
                     small["walk"][0], 8, f"{small[kind][1] / POINTS:.3g} bytes a point")
    for kind, (time, memory) in small.items():
        more_time, more_memory = measure(bench, kind, 10 * POINTS)
        bench.row(f"The same, ten million points, {kind.replace('_', ' ')}", duration(more_time),
                  f"a million: {duration(time)}",
                  f"{more_time / time:.3g}x the time, {more_memory / memory:.3g}x the memory",
                  "at most 20x, 11x", more_time <= 20 * time and more_memory <= 11 * memory,
                  f"{more_memory / POINTS / 10:.3g} bytes a point")
