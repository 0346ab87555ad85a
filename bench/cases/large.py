"""The size of the mining paper's largest set, on one small machine."""
import datasets
from harness import Bench, duration, seconds

ROWS = 309
ROW_POINTS = 1_000_000


def run(bench: Bench) -> None:
    points = ROWS * ROW_POINTS
    table = datasets.create(bench, "large_rows", datasets.walk_rows(f"1, {ROWS}", ROW_POINTS))
    usual = bench.time(f"SELECT count(*) FROM {datasets.ecg(bench)}, op_maximal(s, 10)")
    query = f"""SET opst.memory_limit = '10GB';
        SELECT count(*) FROM op_maximal_across((SELECT array_agg(s) FROM {table}), 10)"""
    peaks: list[int] = []
    time = sorted(seconds(lambda: peaks.append(bench.peak(query))) for _ in range(3))[1]
    ratio = time / points / (usual / datasets.ECG_POINTS)
    bench.row("`op_maximal_across` at 10, 309 million points of walks", duration(time),
              f"ECG-5M: {duration(usual)}", f"{ratio:.3g}x the time a point",
              "at most 2x, under 10 GB", ratio <= 2 and max(peaks) < 1e10,
              f"{max(peaks) / 1e9:.2g} GB")
