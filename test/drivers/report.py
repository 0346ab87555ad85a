"""Reads the BI recipe's views through psycopg, with binary parameters and results."""
import struct
import sys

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
    count, first = cursor.execute(
        "SELECT count(*), min(start_time) FROM report.matches WHERE sensor = %b AND shape = %b",
        ["pump", "W"]).fetchone()
    counted = cursor.execute(
        "SELECT op_count(s, %b::float8[]::oppattern) FROM sensor_series WHERE sensor = %b",
        [[4.0, 2.0, 3.0, 1.0, 5.0], "pump"]).fetchone()[0]
    assert counted == count
    sent = Series([1.5, float("nan"), 3.0])
    text, back = cursor.execute("SELECT s::text, s FROM (SELECT %b) AS x (s)", [sent]).fetchone()
    assert bytes(back) == SeriesDumper(Series).dump(sent)
    try:
        cursor.execute("DELETE FROM readings")
    except psycopg.Error as error:
        print(count, int(first.timestamp()), text, error.sqlstate)
