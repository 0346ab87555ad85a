"""Runs the BI recipe's queries through psycopg, with binary parameters and results."""
import re
import struct
import sys
from datetime import datetime, timezone

import psycopg
from psycopg.adapt import Dumper
from psycopg.pq import Format


class Series(list):
    pass


with psycopg.connect(f"host=127.0.0.1 port={sys.argv[1]} dbname=postgres user=dashboard",
                     autocommit=True) as connection:
    class SeriesDumper(Dumper):
        format = Format.BINARY
        oid = connection.execute("SELECT 'opseries'::regtype::oid").fetchone()[0]

        def dump(self, series):
            return struct.pack(f"!BBI{len(series)}d", 1, 0, len(series), *series)

    connection.adapters.register_dumper(Series, SeriesDumper)
    cursor = connection.cursor(binary=True)
    values = {"pump": "pump", "roof": "roof", "from": datetime(2024, 1, 5, 6, tzinfo=timezone.utc),
              "to": datetime(2024, 1, 5, 18, tzinfo=timezone.utc)}
    for query in sys.argv[2:]:
        # The server turns to a generic plan after five runs.
        runs = [cursor.execute(re.sub(r"(?<!:):(\w+)", r"%(\1)b", query), values,
                               prepare=True).fetchall() for _ in range(8)]
        assert all(rows == runs[0] for rows in runs)
        print(len(runs[0]), int(min(row[0] for row in runs[0]).timestamp()), end=" ")
    count = cursor.execute(
        "SELECT count(*) FROM op_find('readings', %b::float8[]::oppattern) WHERE sensor = %b",
        [[4.0, 2.0, 3.0, 1.0, 5.0], "pump"]).fetchone()[0]
    sent = Series([1.5, float("nan"), 3.0])
    text, back = cursor.execute("SELECT s::text, s FROM (SELECT %b) AS x (s)", [sent]).fetchone()
    assert bytes(back) == SeriesDumper(Series).dump(sent)
    try:
        cursor.execute("DELETE FROM readings")
    except psycopg.Error as error:
        print(count, text, error.sqlstate)
