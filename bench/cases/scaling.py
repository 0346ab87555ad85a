"""Mining stays near linear on the data that makes naive methods quadratic."""
import datasets
from cases import large
from harness import Bench, duration, seconds

POINTS = 1_000_000


def mine(bench: Bench, kind: str, points: int = POINTS, miner: str = "op_closed") -> str:
    return f"SELECT count(*) FROM {datasets.generated(bench, kind, points)}, {miner}(s, 10)"


def through_files(bench: Bench, work: str, query: str, points: int) -> None:
    """The limit is 8 bytes a point, half of it for the ranks. The result is under work_mem."""
    peaks: list[int] = []
    megabytes = 8 * points // POINTS
    limits = f"SET opst.memory_limit = '{megabytes}MB'; SET work_mem = '64kB'"
    time = seconds(lambda: peaks.append(bench.peak(f"{limits}; {query}")))
    usual = bench.time(query, 1)
    bench.row(f"{work}, in {megabytes} MB", duration(time), f"in memory: {duration(usual)}",
              f"{time / usual:.3g}x its time", "at most 6x, within the limit",
              time <= 6 * usual and peaks[0] <= megabytes << 20, f"{peaks[0] / 1e6:.0f} MB")


def run_files(bench: Bench) -> None:
    for kind, min_support in (("walk", 2), ("rising", 10), ("drifting", 10)):
        table = datasets.generated(bench, kind, 10 * POINTS)
        through_files(bench, f"`op_maximal` at {min_support}, ten million points, {kind}",
                      f"SELECT count(*) FROM {table}, op_maximal(s, {min_support})", 10 * POINTS)
    counters = datasets.create(bench, "noisy_counters", f"""
        SELECT id, (SELECT opseries_agg(v)
                    FROM (SELECT sum(floor(random() * 10)) OVER (ORDER BY i) + id AS v
                          FROM generate_series(1, {POINTS}) AS i) AS made) AS s
        FROM generate_series(1, 60) AS id""")
    through_files(bench, "`op_mine` at 1,000, 60 noisy counters of a million points",
                  large.mine(counters), 60 * POINTS)


def run(bench: Bench) -> None:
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
