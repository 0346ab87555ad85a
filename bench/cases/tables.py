"""Asking a plain table of 100 sensors, followed and not, and what following costs."""
import statistics

import datasets
from harness import Bench, seconds

SENSORS = 100
ROWS = 50_000_000
GROUP_BY = "SELECT sum(value), max(ts) FROM {} GROUP BY sensor"
COMMON = [1, 3, 2, 5, 4]


def braces(ranks: list[int]) -> str:
    return "'{" + ",".join(map(str, ranks)) + "}'"


def lead_query(table: str, ranks: list[int]) -> str:
    columns = ", ".join(f"lead(value, {i}) OVER w AS v{i}" for i in range(len(ranks)))
    order = sorted(range(len(ranks)), key=lambda i: ranks[i])
    steps = " AND ".join(f"v{a} {'=' if ranks[a] == ranks[b] else '<'} v{b}"
                         for a, b in zip(order, order[1:]))
    return f"""SELECT count(*) FROM (SELECT {columns} FROM {table}
               WINDOW w AS (PARTITION BY sensor ORDER BY ts)) AS windows WHERE {steps}"""


def sensor_table(bench: Bench, table: str, rows: int, step: str = "1 second") -> str:
    """In time order. Each sensor has a stretch of ECG-5M, with its own noise in the last bit."""
    if bench.value(f"SELECT to_regclass('{table}')") is None:
        datasets.create(bench, table, f"""
            WITH samples AS MATERIALIZED (SELECT s::float8[] || '{{}}'::float8[] AS v
                                          FROM {datasets.ecg(bench)})
            SELECT sensor, timestamptz '2000-01-01' + i * interval '{step}' AS ts,
                   v[1 + sensor * 47000 + i] + floor(2 * random()) AS value
            FROM (SELECT (n % {SENSORS})::int AS sensor, (n / {SENSORS})::int AS i, v
                  FROM (SELECT generate_series(0, {rows - 1}) AS n, v FROM samples) AS numbers
                 ) AS places""")
        bench.run(f"CREATE INDEX ON {table} (sensor, ts)")
    return table


def follow(bench: Bench, table: str) -> float:
    """The time of the first refresh."""
    bench.run(f"CALL op_follow('{table}')")
    return bench.once(f"CALL op_refresh('{table}')")


def add_one_row_each(bench: Bench, table: str, step: str = "1 second") -> None:
    bench.run(f"""INSERT INTO {table} SELECT sensor, last + interval '{step}', 1000 * random()
        FROM generate_series(0, {SENSORS - 1}) AS sensor,
             (SELECT max(ts) AS last FROM {table} WHERE sensor = 0) AS latest""")


def rare_shape(bench: Bench, table: str) -> list[int]:
    """The first of some 12-point windows whose shape has no ties, and at most five matches."""
    return [int(rank) for rank in bench.value(f"""
        SELECT shape::int[] FROM op_series('{table}', '{{0}}'), generate_series(1, 40000, 7) AS i,
             op_shape(op_slice(series, i, i + 11)) AS shape
        WHERE CASE WHEN 12 = ANY (shape::int[])
                   THEN (SELECT count(*) FROM op_find('{table}', shape)) <= 5 END LIMIT 1""")]


def not_followed(bench: Bench, table: str, tenth: str) -> float:
    finds = [f"SELECT count(*) FROM op_find('{name}', {braces(COMMON)})" for name in (table, tenth)]
    ours, group_by = bench.time_together(finds[0], GROUP_BY.format(table), runs=2)
    whole, part = map(bench.peak, finds)
    bench.within("`op_find`, not followed, 50 million rows", ours, "`GROUP BY`", group_by, 1.5,
                 f"{whole / 1e6:.0f} MB; {part / 1e6:.0f} MB for a tenth")
    return group_by


def finding(bench: Bench, table: str, tenth: str) -> None:
    ranks = rare_shape(bench, table)
    whole, part = (f"SELECT count(*) FROM op_find('{name}', {braces(ranks)})"
                   for name in (table, tenth))
    ours, smaller = bench.time_together(whole, part)
    counts: list[int] = []
    lead = seconds(lambda: counts.append(bench.value(lead_query(table, ranks))))
    assert counts.pop() == bench.value(whole) > 0
    bench.faster("`op_find`, followed, a rare 12-point shape", ours, "`lead()`", lead, 5000)
    bench.within("The same", ours, "a tenth of the rows", smaller, 3)

    add_one_row_each(bench, table)
    count = f"SELECT count(*) FROM op_find('{table}', {braces(COMMON)})"
    lead = seconds(lambda: counts.append(bench.value(lead_query(table, COMMON))))
    assert counts.pop() == bench.value(count)
    bench.faster("Counting `{1,3,2,5,4}`, with one unrefreshed row a sensor", bench.time(count),
                 "`lead()`", lead, 100)


def against_series(bench: Bench, table: str) -> None:
    datasets.create(bench, "sensor_series", f"SELECT * FROM op_series('{table}')")
    everything = "(SELECT array_agg(series ORDER BY sensor::int) FROM sensor_series)"
    example = datasets.windows(bench, datasets.ecg(bench), 1, 128)[0]
    for work, ours, stored in (
            ("`op_find_similar`, 128 points, followed", f"op_find_similar('{table}', '{example}')",
             f"op_similar_across({everything}, '{example}')"),
            ("`op_mine`, followed", f"op_mine('{table}', 1000)",
             f"op_maximal_across({everything}, 1000)")):
        times = bench.time_together(f"SELECT count(*) FROM {ours}",
                                    f"SELECT count(*) FROM {stored}", runs=2)
        bench.within(work, times[0], "stored series", times[1], 1.5)


def writing(bench: Bench) -> None:
    row = f"i % {SENSORS}, timestamptz '2000-01-01' + i / {SENSORS} * interval '1 second', i"
    bench.run(f"""COPY (SELECT {row} FROM generate_series(0, 999999) AS i)
                  TO PROGRAM 'cat >rows.tsv'""")
    times: dict[str, list[list[float]]] = {"watched": [], "plain": []}
    for _ in range(5):
        for table, runs in times.items():
            bench.run(f"""CREATE TABLE {table} (sensor int, ts timestamptz, value float8);
                          CREATE INDEX ON {table} (sensor, ts)""")
            if table == "watched":
                follow(bench, table)
            runs.append([
                bench.once(f"""DO $$ BEGIN FOR i IN 0..199999 LOOP
                               INSERT INTO {table} VALUES ({row}); END LOOP; END $$"""),
                bench.once(f"""DO $$ BEGIN FOR i IN 200000..249999 LOOP
                               INSERT INTO {table} VALUES ({row}); COMMIT; END LOOP; END $$"""),
                bench.once(f"COPY {table} FROM 'rows.tsv'")])
            bench.run(f"DROP TABLE {table} CASCADE")
    for i, (work, target) in enumerate((("200,000 one-row `INSERT`s in a loop, followed", 1.3),
                                        ("50,000 with a commit each", 1.3),
                                        ("`COPY` of a million rows, followed", 1.5))):
        ours, plain = (statistics.median(run[i] for run in runs) for runs in times.values())
        bench.within(work, ours, "not followed", plain, target)


def small_refresh(bench: Bench, table: str, step: str = "1 second") -> float:
    times = []
    for _ in range(15):
        add_one_row_each(bench, table, step)
        times.append(bench.once(f"CALL op_refresh('{table}')"))
    return statistics.mean(times)


def stored_size(bench: Bench, work: str, table: str) -> None:
    bench.size(work, bench.value(f"""SELECT bytes::float8 / points FROM op_followed
                                     WHERE source = '{table}'::regclass"""), 7)


def other_rates(bench: Bench, table: str, tenth: str) -> None:
    rates = {"fast_rows": "10 ms", "slow_rows": "1 minute"}
    for name, step in rates.items():
        follow(bench, sensor_table(bench, name, ROWS // 10, step))
    fast, slow = (small_refresh(bench, name, step) for name, step in rates.items())
    bench.within("A refresh after one new row a sensor, at 100 rows a second", fast,
                 "one a minute", slow, 3)
    bench.within("The same, 50 million rows", small_refresh(bench, table), "a tenth",
                 small_refresh(bench, tenth), 3)
    follow(bench, sensor_table(bench, "daily_rows", SENSORS * 3650, "1 day"))
    stored_size(bench, "All that following stores, ten years at one row a day", "daily_rows")


def run(bench: Bench) -> None:
    table, tenth = sensor_table(bench, "all_rows", ROWS), sensor_table(bench, "tenth", ROWS // 10)
    group_by = not_followed(bench, table, tenth)
    bench.within("The first refresh", follow(bench, table), "`GROUP BY`", group_by, 3)
    follow(bench, tenth)
    stored_size(bench, "All that following stores, at one row a second", table)
    finding(bench, table, tenth)
    against_series(bench, table)
    other_rates(bench, table, tenth)
    writing(bench)
