"""The nearest windows: against stumpy, at ten times the points, and on data that ties."""
import importlib
import statistics
from typing import Callable, Optional

import datasets
from harness import Bench, duration, seconds

EXAMPLES = 5

# By the example's length: how many times faster than stumpy, with any kernel and with AVX2.
TARGETS = {16: (20, 0), 64: (20, 6), 128: (20, 6), 256: (8, 0), 1024: (2, 0)}


def stumpy_timer(bench: Bench) -> Optional[Callable[[int, int], float]]:
    """Times stumpy.match on one core, for an example's start and length, if it can be imported."""
    try:
        stumpy, numba, numpy = map(importlib.import_module, ("stumpy", "numba", "numpy"))
    except ImportError:
        return None
    numba.set_num_threads(1)
    values = numpy.array(bench.value("SELECT s::float8[] FROM ecg"))

    def timer(start: int, length: int) -> float:
        example = values[start - 1:start - 1 + length].copy()
        return seconds(
            lambda: stumpy.match(example, values, max_distance=numpy.inf, max_matches=10))

    timer(1, 16)  # compiles it
    return timer


def search(bench: Bench, table: str, start: int, length: int, options: str = "") -> str:
    end = start + length - 1
    example = bench.value(f"SELECT op_shape(op_slice(s, {start}, {end}))::text FROM ecg")
    return f"SELECT count(*) FROM {table}, op_similar(s, '{example}'{options})"


def against_stumpy(bench: Bench, starts: list[int]) -> None:
    timer = stumpy_timer(bench)
    for length, targets in TARGETS.items():
        times = []
        for start in starts:
            query = search(bench, "ecg", start, length)
            narrow = f"SET LOCAL opst.simd = avx2; {query}"
            times.append((bench.time(query, 1), bench.time(narrow, 1) if targets[1] else 0,
                          timer(start, length) if timer else 0))
        widest, avx2, theirs = (float(statistics.median(each)) for each in zip(*times))
        for work, ours, target in ((f"`op_similar`, {length} points, ECG-5M", widest, targets[0]),
                                   ("The same with AVX2", avx2, targets[1])):
            if target and timer:
                bench.faster(work, ours, "`stumpy.match`", theirs, target)
            elif target:
                bench.row(work, duration(ours))


def ten_times_the_points(bench: Bench, starts: list[int]) -> None:
    tenth = datasets.create(bench, "ecg_tenth",
                            "SELECT op_slice(s, 1, op_length(s) / 10) AS s FROM ecg")
    pairs = [[search(bench, table, at // 10, 128) for table in ("ecg", tenth)] for at in starts]
    times = [bench.time_together(*pair, runs=3) for pair in pairs]
    whole, part = (float(statistics.median(each)) for each in zip(*times))
    memory = "{:.1f} MB; {:.1f} MB for a tenth".format(*(bench.peak(sql) / 1e6 for sql in pairs[0]))
    bench.within("`op_similar`, 128 points, ECG-5M", whole, "a tenth", part, 11, memory)


def ties(bench: Bench) -> None:
    # Asking for every window prunes none. What the rows cost is timed with a short example.
    table, everything = datasets.generated(bench, "walk", 1_000_000), ", NULL, NULL, true"
    with_pairs, rows_alone = bench.time_together(
        search(bench, table, 1, 512, everything), search(bench, table, 1, 8, everything), runs=3)
    for kind in ("constant", "rising", "sawtooth"):
        query = search(bench, datasets.generated(bench, kind, 1_000_000), 1, 512)
        bench.within(f"`op_similar`, 512 points, a million {kind}", bench.time(query, 3),
                     "every pair", with_pairs - rows_alone, 3)


def in_parallel(bench: Bench) -> None:
    table = datasets.create(bench, "ecg_rows", """
        SELECT i, op_slice(s, i, i + 5199) AS s
        FROM ecg, generate_series(1, op_length(s), 5200) AS i""")
    example = datasets.windows(bench, "ecg", 1, 128)[0]
    two, one = bench.time_together(*(
        f"""SET LOCAL max_parallel_workers_per_gather = {workers};
            SELECT i FROM {table} ORDER BY s <~> '{example}' LIMIT 10"""
        for workers in (1, 0)), runs=5)
    bench.faster("`ORDER BY s <~> example`, 1,000 rows of ECG-5M, two processes", two, "one", one)


def run(bench: Bench) -> None:
    datasets.ecg(bench)
    starts = [datasets.ECG_POINTS * (2 * i + 1) // (2 * EXAMPLES) for i in range(EXAMPLES)]
    against_stumpy(bench, starts)
    ten_times_the_points(bench, starts)
    ties(bench)
    in_parallel(bench)
