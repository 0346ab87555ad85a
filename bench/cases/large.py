"""Mining in bounded memory and in two processes, up to a billion points."""
import statistics
from concurrent.futures import ThreadPoolExecutor, wait

import datasets
from cases import billion
from harness import Bench, connect, duration, seconds

ONE_WORKER = "SET max_parallel_workers_per_gather = 1"


def mine(table: str) -> str:
    return f"""SELECT count(*)
               FROM op_mine('{table}', 1000, sensor_column => 'id', value_column => 's')"""


def bounded(bench: Bench, work: str, table: str, points: int, limit: str) -> None:
    usual = bench.time(f"SELECT count(*) FROM {datasets.ecg(bench)}, op_maximal(s, 1000)")
    peaks: list[int] = []
    time = seconds(lambda: peaks.append(
        bench.peak(f"SET opst.memory_limit = '{limit}'; {mine(table)}")))
    ratio = time / points / (usual / datasets.ECG_POINTS)
    fits = peaks[0] <= bench.value(f"SELECT pg_size_bytes('{limit}')")
    bench.row(f"`op_mine` at 1,000, {work}", duration(time), f"ECG-5M: {duration(usual)}",
              f"{ratio:.3g}x the time a point", f"at most 3x, within {limit}", ratio <= 3 and fits,
              f"{peaks[0] / 1e9:.2g} GB")


def two_processes(bench: Bench) -> None:
    """Against what the machine gives two independent runs, since its cores share a host."""
    query = mine(billion.walks(bench, "twentieth", billion.ROWS // 20))
    rounds = []
    with connect() as first, connect() as second, ThreadPoolExecutor() as pool:
        for _ in range(3):
            rounds.append([
                seconds(lambda: first.execute(f"RESET ALL; {query}")),
                seconds(lambda: wait([pool.submit(one.execute, query) for one in (first, second)])),
                seconds(lambda: first.execute(f"{ONE_WORKER}; {query}"))])
    one, both, shared = (statistics.median(times) for times in zip(*rounds))
    bench.faster("`op_mine` with two processes, 50 million points", shared, "one", one,
                 round(0.8 * 2 * one / both, 2))


def short_patterns(bench: Bench) -> None:
    query = f"SELECT count(*) FROM {datasets.ecg(bench)}, op_maximal(s, 10, 1, {{}})"
    short, unbounded = bench.time_together(query.format(6), query.format("NULL"), runs=5)
    bench.faster("`op_maximal` at 10, ECG-5M, `max_length => 6`", short, "no bound", unbounded, 3)


def run(bench: Bench) -> None:
    short_patterns(bench)
    two_processes(bench)
    table = datasets.create(bench, "large_rows", datasets.walk_rows("1, 309", 1_000_000))
    bounded(bench, "309 walks of a million points", table, 309_000_000, "2GB")
    bounded(bench, "a million walks of 1,000 points",
            billion.walks(bench, "billion", billion.ROWS), 1_000_000_000, "4GB")
