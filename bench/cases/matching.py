"""One pattern: a long series against lead(), stored size, and many short series."""
import datasets
from harness import Bench

SHAPE = "'{1,3,2,5,4}'"
LEAD_QUERY = """
    SELECT count(*) FROM (
        SELECT value AS a, lead(value, 1) OVER w AS b, lead(value, 2) OVER w AS c,
               lead(value, 3) OVER w AS d, lead(value, 4) OVER w AS e
        FROM ecg_plain WINDOW w AS (ORDER BY ts)) AS windows
    WHERE a < c AND c < b AND b < e AND e < d"""


def long_series(bench: Bench) -> None:
    count = f"SELECT op_count(s, {SHAPE}) FROM {datasets.ecg(bench)}"
    assert bench.value(count) == bench.value(LEAD_QUERY)
    lead = bench.time(LEAD_QUERY, 3)
    datasets.create(bench, "same_bytes", "SELECT ''::bytea AS b")
    bench.run("""ALTER TABLE same_bytes ALTER b SET STORAGE external;
        UPDATE same_bytes SET b = (SELECT repeat('x', pg_column_size(s))::bytea FROM ecg)""")
    order, cartesian, trend, read = bench.time_together(
        count, f"SELECT op_count(s, {SHAPE}, 'cartesian') FROM ecg",
        f"SELECT op_count(s, {SHAPE}, 'trend') FROM ecg", "SELECT get_byte(b, 0) FROM same_bytes")
    bench.faster("`op_count`, 5 points, stored ECG-5M", order, "`lead()`", lead, 100)
    bench.within("The same", order, "reading as many bytes", read)
    bench.within("The same under 'cartesian'", cartesian, "'order'", order, 2)
    bench.within("The same under 'trend'", trend, "'order'", order, 2)
    from_rows = bench.time(f"""
        SELECT count(*) FROM op_match((SELECT opseries_agg(ts, value) FROM ecg_plain), {SHAPE})""")
    bench.faster("Plain table to matches, aggregation included", from_rows, "`lead()`", lead)
    bench.size("Stored ECG-5M, regular times",
               bench.value("SELECT pg_column_size(s) FROM ecg") / datasets.ECG_POINTS, 2.1)


def short_series(bench: Bench) -> None:
    table = datasets.create(bench, "short_rows", datasets.walk_rows("1, 1000000", 100))
    contains = f"SELECT count(*) FROM {table} WHERE s @> '{{1,3,2,5,4,7,6}}'"
    serial, length = bench.time_together(
        contains, f"SELECT count(*) FROM {table} WHERE op_length(s) > 100")
    bench.within("`@>`, a million series of 100 points", serial, "`op_length`", length, 2)

    # A new worker is slow to map shared buffers. Over a quarter of their size, a scan avoids them.
    large = datasets.create(bench, "more_short_rows",
                            f"SELECT {table}.* FROM {table}, generate_series(1, 5)")
    for work, query in (
            ("The same with two processes", contains),
            ("A filter without opst, two processes", f"SELECT count(*) FROM {table} WHERE id < 0"),
            ("`@>` with two processes, five million series outside shared buffers",
             contains.replace(table, large))):
        two, one = bench.time_together(
            *(f"SET max_parallel_workers_per_gather = {n}; {query}" for n in (1, 0)), runs=5)
        bench.faster(work, two, "one process", one)
    bench.run(f"DROP TABLE {large}")


def lateral_join(bench: Bench) -> None:
    table = datasets.create(bench, "tiny_rows", datasets.walk_rows("1, 200000", 4))
    query = "SELECT count(*) FROM {}, op_match(s, '{{1,2,3}}')"
    rows, counts = bench.time_together(query.format(table),
                                       f"SELECT sum(op_count(s, '{{1,2,3}}')) FROM {table}")
    # Mapped shared buffers are not counted, so what is left is the executor's.
    whole, tenth = (bench.peak(query.format(f"(TABLE {table} LIMIT {n}) AS part"))
                    for n in (200_000, 20_000))
    bench.within("`op_match` in a lateral join, 200,000 series of 4 points", rows, "`op_count`",
                 counts, 3, f"{whole / 1e6:.1f} MB; {tenth / 1e6:.1f} MB for a tenth")


def any_pattern(bench: Bench) -> None:
    table = datasets.create(bench, "some_rows", datasets.walk_rows("1, 2000", 100))
    first, second = datasets.windows(bench, datasets.ecg(bench), 2, 9000)
    query = f"SELECT count(*) FROM {table} WHERE "
    under_any, under_or = bench.time_together(
        query + f"s @> ANY ({datasets.pattern_array([first, second])})",
        query + f"s @> '{first}' OR s @> '{second}'")
    bench.within("`@> ANY`, two patterns of 9,000 points", under_any, "`OR`", under_or, 1.5)


def run(bench: Bench) -> None:
    long_series(bench)
    short_series(bench)
    lateral_join(bench)
    any_pattern(bench)
