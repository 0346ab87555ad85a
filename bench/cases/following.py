"""Following where it is at its worst: no refresh, very many sensors, very many partitions."""
import statistics

from cases.tables import follow
from harness import Bench

COLUMNS = "(sensor int, ts timestamptz, value float8)"


def rows(sensors: int, first: int, last: int, step: str = "1 second") -> str:
    return f"""SELECT sensor, timestamptz '2000-01-01' + i * interval '{step}', random()
        FROM generate_series({first}, {last}) AS i, generate_series(1, {sensors}) AS sensor"""


def unrefreshed(bench: Bench, how: str, step: str, rows_a_commit: int) -> None:
    """A million rows of a thousand sensors, written after the last refresh."""
    for table in ("waiting", "waiting_twin"):
        bench.run(f"CREATE TABLE {table} {COLUMNS}; CREATE INDEX ON {table} (sensor, ts)")
        if table == "waiting":
            follow(bench, table)
        bench.run(f"""DO $$ BEGIN FOR n IN 0..999999 LOOP
            INSERT INTO {table} VALUES (n % 1000, timestamptz '2000-01-01'
                                                  + n / 1000 * interval '{step}', random());
            IF (n + 1) % {rows_a_commit} = 0 THEN COMMIT; END IF; END LOOP; END $$""")
        bench.run(f"VACUUM ANALYZE {table}")
    ours, twin = bench.time_together(*(
        f"SELECT count(*) FROM op_find('{table}', '{{1,3,2}}', sensors => '{{7}}')"
        for table in ("waiting", "waiting_twin")), runs=51)
    share = bench.value("""SELECT pg_total_relation_size('waiting_op_log')::float8
                                  / pg_total_relation_size('waiting')""")
    bench.within(f"One sensor after a million rows with no refresh, {how}", ours, "not followed",
                 twin, 2, f"the log is {share:.1%} of the table")
    bench.run("DROP TABLE waiting, waiting_twin")


def many_sensors(bench: Bench, history: int) -> None:
    """The whole refresh is the first one of the same rows, and finds the same matches."""
    sensors, pattern = 100_000, "'{\"{1,3,2,5,4}\"}'"
    bench.run(f"""CREATE TABLE crowd {COLUMNS}; INSERT INTO crowd {rows(sensors, 1, history)};
                  CREATE INDEX ON crowd (sensor, ts); ANALYZE crowd""")
    small, whole = [], []
    for turn in range(history + 1, history + 4):
        bench.run("CALL op_follow('crowd')")
        whole.append(bench.once(f"CALL op_refresh('crowd', {pattern})"))
        bench.run(f"INSERT INTO crowd {rows(sensors, turn, turn)}")
        small.append(bench.once(f"CALL op_refresh('crowd', {pattern})"))
        bench.run("CALL op_unfollow('crowd')")
    bench.within(f"A refresh after a new row for each of 100,000 sensors of {history} rows, "
                 "with a pattern", statistics.median(small), "a whole one",
                 statistics.median(whole), 1)
    bench.run("DROP TABLE crowd")


def partitioned(bench: Bench, days: int) -> str:
    """A query on the last day."""
    table = f"days_{days}"
    bench.run(f"""CREATE TABLE {table} {COLUMNS} PARTITION BY RANGE (ts);
                  CREATE INDEX ON {table} (sensor, ts)""")
    for day in range(days):
        bench.run(f"""CREATE TABLE {table}_{day} PARTITION OF {table} FOR VALUES
                      FROM (date '2000-01-01' + {day}) TO (date '2000-01-02' + {day})""")
    bench.run(f"INSERT INTO {table} {rows(10, 0, days * 96 - 1, '15 minutes')}; ANALYZE {table}")
    follow(bench, table)
    return f"""SELECT count(*) FROM op_find('{table}', '{{1,3,2}}',
                                            since => date '2000-01-01' + {days - 1})"""


def locks(bench: Bench, query: str) -> int:
    with bench.connection.transaction():
        bench.run(query)
        return int(bench.value("""SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid()
                                  AND relation <> 'pg_locks'::regclass"""))


def many_partitions(bench: Bench) -> None:
    queries = partitioned(bench, 1000), partitioned(bench, 10)
    many, few = bench.time_together(*queries, runs=101)
    bench.within("A query on the last of 1,000 partitions", many, "of 10", few, 2)
    held = [locks(bench, query) for query in queries]
    bench.row("Its locks", str(held[0]), f"of 10: {held[1]}", f"{held[0] / held[1]:.3g}x",
              "at most 2x", held[0] <= 2 * held[1])
    bench.run("DROP TABLE days_1000, days_10")


def run(bench: Bench) -> None:
    unrefreshed(bench, "a commit each", "1 second", 1)
    unrefreshed(bench, "one a day", "1 day", 1000)
    for history in (10, 30):
        many_sensors(bench, history)
    many_partitions(bench)
