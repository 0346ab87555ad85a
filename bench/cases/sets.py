"""Many patterns: the grid of the multiple-matching paper, and large sets on ECG."""
import itertools
import sys

import datasets
from harness import Bench, duration

METHODS = ("auto", "kernels", "shifts", "fingerprints")


def grid(bench: Bench) -> None:
    table = datasets.generated(bench, "uniform", 1_000_000)
    cells = []
    for count, length in itertools.product((10, 50, 100), (5, 10, 20, 50, 100)):
        shapes = datasets.windows(bench, table, count, length)
        counts = f"SELECT op_counts(s, {datasets.pattern_array(shapes)}) FROM {table}"
        separate = "SELECT " + ", ".join(f"op_count(s, '{shape}')" for shape in shapes)
        auto, *forced, alone = bench.time_together(
            *(f"SET opst.set_method = {method}; {counts}" for method in METHODS),
            f"{separate} FROM {table}", runs=9)
        cells.append((f"{count} patterns of {length}", auto, min(forced), alone))
        print(cells[-1][0], *map(duration, [auto, *forced, alone]), sep="\t", file=sys.stderr)
    bench.run("RESET opst.set_method")
    name, auto, best, _ = max(cells, key=lambda cell: cell[1] / cell[2])
    bench.within(f"`op_counts`, worst cell of the grid ({name})", auto, "best method", best, 1.3)
    name, auto, _, alone = max(cells, key=lambda cell: cell[1] / cell[3])
    bench.faster(f"The same against separate calls ({name})", auto, "`op_count`s", alone, 1)


def large_sets(bench: Bench) -> None:
    table = datasets.ecg(bench)
    for count, target in ((100, 6), (10_000, 20)):
        shapes = datasets.windows(bench, table, count, 10)
        many, one = bench.time_together(
            f"SELECT op_counts(s, {datasets.pattern_array(shapes)}) FROM {table}",
            f"SELECT op_count(s, '{shapes[1]}') FROM {table}")
        bench.within(f"`op_counts`, {count:,} windows of 10 points, ECG-5M", many,
                     "one `op_count`", one, target)


def run(bench: Bench) -> None:
    grid(bench)
    large_sets(bench)
