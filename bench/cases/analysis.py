"""The analysis functions against mining, and the aggregate against array_agg."""
import datasets
from harness import Bench

CALLS = ("op_turning_points(s)", "op_quantize(s, 2.5)", "op_mark_gaps(s, '1 minute')",
         "op_next(s, '{1,2}')", "op_distribution(s, 7)", "op_entropy(s, 7)", "op_entropy(s, 12)",
         "op_sparkline(s)", "op_svg(s, '{1,2}')")


def run(bench: Bench) -> None:
    table = datasets.ecg(bench)
    mining = bench.time(f"SELECT count(*) FROM {table}, op_maximal(s, 10)")
    for call in CALLS:
        bench.within(f"`{call}`, ECG-5M", bench.time(f"SELECT count(*) FROM {table}, {call}"),
                     "`op_maximal` at 10", mining, 1)
    ours, theirs = bench.time_together(
        "SELECT op_length(opseries_agg(ts, value)) FROM ecg_plain",
        "SELECT cardinality(array_agg(value ORDER BY ts)) FROM ecg_plain", runs=5)
    bench.within("`opseries_agg(ts, value)`", ours, "`array_agg(value ORDER BY ts)`", theirs, 1)
