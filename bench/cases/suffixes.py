"""Sparse suffix sorting costs what its positions cost, on periodic data too."""
import random

import datasets
from harness import Bench


def query(table: str, relation: str, count: int) -> str:
    chosen = random.Random(1).sample(range(1, datasets.ECG_POINTS + 1), count)
    positions = f"'{{{','.join(map(str, chosen))}}}'" if chosen else "NULL"
    return f"SELECT count(*) FROM {table}, op_suffixes(s, {positions}, '{relation}')"


def run(bench: Bench) -> None:
    table = datasets.ecg(bench)
    for relation in ("order", "trend"):
        few, every = query(table, relation, 5000), query(table, relation, 0)
        peaks = [bench.peak(sql) / 1e6 for sql in (few, query(table, relation, 50_000), every)]
        bench.faster(f"`op_suffixes`, 5,000 positions of ECG-5M, '{relation}'", bench.time(few),
                     "all positions", bench.time(every, 3), 10,
                     "{:.2g} MB (50,000 positions: {:.2g}; all: {:.3g})".format(*peaks))
    for kind in ("constant", "sawtooth", "fibonacci"):
        periodic = datasets.generated(bench, kind, datasets.ECG_POINTS)
        ours, usual = bench.time_together(query(periodic, "trend", 5000),
                                          query(table, "trend", 5000), runs=5)
        bench.within(f"The same under 'trend', {kind}", ours, "ECG-5M", usual, 20)
