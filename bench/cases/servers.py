"""The table functions on TimescaleDB, on Citus and over postgres_fdw, beside a plain table."""
import sys
from contextlib import ExitStack

import datasets
from cases import tables
from harness import Bench, duration
from other_servers import HOST, bytes_on_loopback, has_module, server

ROWS = 10_000_000
COLUMNS = "(sensor int, ts timestamptz NOT NULL, value float8)"


def size(count: float) -> str:
    return f"{count / 1e6:.3g} MB" if count >= 999_500 else f"{count / 1e3:.3g} kB"


class Comparison:
    """A table of results with a row for each place where the same rows are kept."""

    def __init__(self, bench: Bench) -> None:
        self.plain = bench
        self.table = tables.sensor_table(bench, "home_rows", ROWS, "10 seconds")
        example = datasets.windows(bench, datasets.ecg(bench), 1, 64)[0]
        rare = tables.rare_shape(bench, self.table)
        self.calls = {
            "`op_find`, rare": f"op_find(%s, {tables.braces(rare)})",
            "`op_find`, common": f"op_find(%s, {tables.braces(tables.COMMON)})",
            "`op_find_similar`": f"op_find_similar(%s, '{example}')",
            "`op_mine`": "op_mine(%s, 1000)"}
        self.file = bench.value("SHOW data_directory") + "/rows.bin"
        bench.run(f"COPY {self.table} TO '{self.file}' BINARY")
        self.answers = [bench.value(query) for query in self.queries(self.table)]
        self.lines = ["| Table | Size | " + " | ".join(self.calls) + " |", "| --- " * 6 + "|"]
        self.measure("Plain", bench, self.table, f"pg_table_size('{self.table}')")

    def queries(self, table: str) -> list[str]:
        return [f"SELECT sum(hashtext(found::text)) FROM {call % repr(table)} AS found"
                for call in self.calls.values()]

    def load(self, other: Bench) -> None:
        other.run(f"COPY readings FROM '{self.file}' BINARY")
        other.run("VACUUM ANALYZE readings")

    def measure(self, name: str, bench: Bench, table: str, bytes_sql: str,
                travels: bool = False) -> None:
        cells = [name, size(bench.value(f"SELECT ({bytes_sql})::float8"))]
        for query, answer in zip(self.queries(table), self.answers):
            assert bench.value(query) == answer, f"{name} gives another answer to {query}"
            before = bytes_on_loopback()
            bench.run(query)
            sent = bytes_on_loopback() - before
            cells.append(duration(bench.time(query, 3)) + (f", {size(sent)}" if travels else ""))
        self.lines.append("| " + " | ".join(cells) + " |")
        print(self.lines[-1], file=sys.stderr)


def timescaledb(comparison: Comparison) -> None:
    with server("shared_preload_libraries = timescaledb", "timescaledb.telemetry_level = off",
                "timescaledb.max_background_workers = 0") as port:
        bench = Bench(None, f"host={HOST} port={port}")
        bench.run(f"""CREATE EXTENSION timescaledb; CREATE TABLE readings {COLUMNS};
                      SELECT create_hypertable('readings', by_range('ts', interval '1 day'))""")
        comparison.load(bench)
        whole = "SELECT table_bytes + toast_bytes FROM hypertable_detailed_size('{}')".format
        comparison.measure("Hypertable", bench, "readings", whole("readings"))
        bench.run("""CREATE MATERIALIZED VIEW days WITH (timescaledb.continuous) AS
            SELECT sensor, time_bucket('1 day', ts), opseries_agg(ts, value) AS value
            FROM readings GROUP BY 1, 2""")
        bench.run("""ALTER TABLE readings SET (timescaledb.compress,
                                               timescaledb.compress_segmentby = 'sensor');
                     SELECT compress_chunk(show_chunks('readings'))""")
        comparison.measure("Compressed", bench, "readings", whole("readings"))
        tables.follow(bench, "readings")
        comparison.measure("Compressed and followed", bench, "readings",
                           f"({whole('readings')}) + (SELECT bytes FROM op_followed)")
        comparison.measure("Continuous aggregate of days", bench, "days", whole("days"))


def citus(comparison: Comparison) -> None:
    with ExitStack() as stack:
        ports = [stack.enter_context(server(
            "shared_preload_libraries = citus", "citus.enable_statistics_collection = off",
            "citus.distributed_deadlock_detection_factor = -1", "citus.shard_count = 8",
            f"citus.local_hostname = '{HOST}'")) for _ in range(3)]
        bench, *workers = (Bench(None, f"host={HOST} port={port}") for port in ports)
        for node in (bench, *workers):
            node.run("CREATE EXTENSION citus")
        bench.run(f"SELECT citus_set_coordinator_host('{HOST}', {ports[0]})")
        for port in ports[1:]:
            bench.run(f"SELECT citus_add_node('{HOST}', {port})")
        bench.run(f"""CREATE TABLE readings {COLUMNS};
                      CREATE TABLE days (sensor int, value opseries);
                      SELECT create_distributed_table('readings', 'sensor'),
                             create_distributed_table('days', 'sensor')""")
        comparison.load(bench)
        bench.run("""INSERT INTO days SELECT sensor, opseries_agg(ts, value) FROM readings
                     GROUP BY sensor, ts::date; ANALYZE days""")
        for name, table in (("Citus, rows", "readings"), ("Citus, a series a day", "days")):
            comparison.measure(name, bench, table, f"citus_table_size('{table}')", True)


def foreign(comparison: Comparison) -> None:
    bench = comparison.plain
    with server() as port:
        other = Bench(None, f"host={HOST} port={port}")
        other.run(f"CREATE TABLE readings {COLUMNS}")
        comparison.load(other)
        bench.run(f"""CREATE EXTENSION postgres_fdw;
            CREATE SERVER other FOREIGN DATA WRAPPER postgres_fdw
                OPTIONS (host '{HOST}', port '{port}', dbname 'postgres', extensions 'opst');
            CREATE USER MAPPING FOR CURRENT_USER SERVER other;
            CREATE FOREIGN TABLE readings {COLUMNS} SERVER other""")
        comparison.measure("postgres_fdw", bench, "readings",
                           str(other.value("SELECT pg_table_size('readings')")), True)
        bench.run("DROP EXTENSION postgres_fdw CASCADE")


def run(bench: Bench) -> None:
    comparison = Comparison(bench)
    for module, measure in (("timescaledb", timescaledb), ("citus", citus),
                            ("postgres_fdw", foreign)):
        if has_module(module):
            measure(comparison)
        else:
            print(f"skipped: this server has no {module}", file=sys.stderr)
    bench.other_tables.append("\n".join(comparison.lines))
