"""The analysis functions against mining, and the aggregate against array_agg."""
import datasets
from harness import Bench

CALLS = ("op_turning_points(s)", "op_quantize(s, 2.5)", "op_mark_gaps(s, '1 minute')",
         "op_next(s, '{1,2}')", "op_distribution(s, 7)", "op_entropy(s, 7)", "op_entropy(s, 12)",
         "op_sparkline(s)", "op_svg(s, '{1,2}')")


def own_words(bench: Bench) -> None:
    """Each side's time is less that of returning as many rows from op_points."""
    pairs = [("op_match_rule(s, 'a < c < b < e < d')", "op_match(s, '{1,3,2,5,4}')", 2),
             ("op_match_rule(s, 'head and shoulders')",
              "op_match(s, '{1,3,2,5,4,7,6,9,8,11,10,13,12}')", 2),
             ("op_runs(s, 30)", "op_turning_points(s)", 1),
             ("op_swings(s, 200)", "op_turning_points(s, 200)", 1),
             ("op_swings(s, 0.2, true)", "op_turning_points(s, 200)", 1)]
    pairs += [(f"op_permutation_entropy(s, {n}{more})", f"op_entropy(s, {n})", 1)
              for n, more in ((3, ""), (7, ""), (7, ", 5, ties => 'keep'"))]
    for ours, theirs, target in pairs:
        calls = [f"SELECT count(*) FROM ecg, {call}" for call in (ours, theirs)]
        rows = [f"SELECT count(*) FROM ecg, op_points(op_slice(s, 1, {bench.value(call)}))"
                for call in calls]
        times = bench.time_together(*calls, *rows)
        bench.within(f"`{ours}`, ECG-5M", times[0] - times[2], f"`{theirs}`", times[1] - times[3],
                     target)


def run(bench: Bench) -> None:
    table = datasets.ecg(bench)
    own_words(bench)
    mining = bench.time(f"SELECT count(*) FROM {table}, op_maximal(s, 10)")
    for call in CALLS:
        bench.within(f"`{call}`, ECG-5M", bench.time(f"SELECT count(*) FROM {table}, {call}"),
                     "`op_maximal` at 10", mining, 1)
    ours, theirs = bench.time_together(
        "SELECT op_length(opseries_agg(ts, value)) FROM ecg_plain",
        "SELECT cardinality(array_agg(value ORDER BY ts)) FROM ecg_plain", runs=5)
    bench.within("`opseries_agg(ts, value)`", ours, "`array_agg(value ORDER BY ts)`", theirs, 1)
