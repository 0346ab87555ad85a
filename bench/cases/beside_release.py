"""Mining, and work on a followed table, in turns with the last release on its own server."""
import statistics
from typing import Callable

import datasets
from cases import billion, large, tables
from cases.trees import server_of
from harness import Bench, seconds

ROWS = 5_000_000


def run(bench: Bench) -> None:
    with server_of() as ours, server_of("0.2.0") as last:
        def compare(work: str, measure: Callable[[Bench], float], rounds: int) -> None:
            times = [(measure(ours), measure(last)) for _ in range(rounds)]
            bench.within(work, statistics.median(own for own, _ in times), "0.2.0",
                         statistics.median(theirs for _, theirs in times))

        def query(work: str, call: str, rounds: int, runs: int = 1) -> None:
            compare(work, lambda each: each.time(f"SELECT count(*) FROM {call}", runs), rounds)

        for each in (ours, last):
            tables.sensor_table(each, "t", ROWS)
        common = f"op_find('t', {tables.braces(tables.COMMON)})"
        query("`op_find`, not followed", common, 2)
        compare("The first refresh", lambda each: tables.follow(each, "t"), 1)
        rare = tables.braces(tables.rare_shape(ours, "t"))
        query("A rare shape", f"op_find('t', {rare})", 15, 15)
        query("A common shape", common, 9)
        example = datasets.windows(ours, datasets.ecg(ours), 1, 128)[0]
        query("`op_find_similar`", f"op_find_similar('t', '{example}')", 3)
        query("`op_mine`", "op_mine('t', 1000)", 2)
        compare("A small refresh", lambda each: tables.small_refresh(each, "t"), 5)
        loop = f"""DO $$ BEGIN FOR i IN 1..50000 LOOP
            INSERT INTO t VALUES (i % {tables.SENSORS}, now() + i * interval '10 ms', i);
            END LOOP; END $$"""
        compare("50,000 one-row `INSERT`s", lambda each: each.once(loop), 5)


def run_mining(bench: Bench) -> None:
    with server_of() as ours, server_of("0.2.0") as last:
        for miner in ("op_closed", "op_maximal"):
            queries = {each: f"SELECT count(*) FROM {datasets.ecg(each)}, {miner}(s, 10)"
                       for each in (ours, last)}
            rounds = [[each.time(sql, 1) for each, sql in queries.items()] for _ in range(9)]
            own, theirs = (statistics.median(times) for times in zip(*rounds))
            peaks = " against ".join(f"{each.peak(sql) / 1e6:.1f} MB"
                                     for each, sql in queries.items())
            bench.faster(f"`{miner}` at 10, ECG-5M", own, "0.2.0", theirs, 1.4, peaks)


def run_billion(bench: Bench) -> None:
    times, counts = [], set()
    for release in ("", "0.2.0"):
        with server_of(release) as each:
            query = large.mine(billion.walks(each, "billion", billion.ROWS))
            each.run("SET opst.memory_limit = '4GB'")
            times.append(seconds(lambda: counts.add(each.value(query))))
    assert len(counts) == 1, "the releases disagree"
    bench.faster("`op_mine` at 1,000, a billion points, in 4 GB", times[0], "0.2.0", times[1], 1.7)
