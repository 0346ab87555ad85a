\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;

-- On/off runs, sawteeth and cycles with pauses, in stretches of 20 to 100 points. No 16 points are rare.
CREATE TABLE points AS
SELECT kind, row_number() OVER (PARTITION BY kind ORDER BY run, i)::int AS n,
	CASE kind WHEN 0 THEN run % 2 WHEN 1 THEN i ELSE run % 2 * round(100 * sin(i / 7.0) + i) END AS value
FROM generate_series(0, 2) AS kind, generate_series(1, 6000) AS run, generate_series(1, 20 + brute.noise(kind, run, 81)) AS i;

-- The last two rows are longer than a load. One is flat, but for a glitch.
CREATE TABLE signals AS
SELECT kind * 100 + n / 20000 AS id, opseries_agg(value ORDER BY n) AS s FROM points GROUP BY 1 UNION ALL
SELECT 1000, opseries_agg(value ORDER BY n) FROM points WHERE kind = 0 UNION ALL
SELECT 1001, opseries_agg((i = 250000)::int ORDER BY i) FROM generate_series(1, 400000) AS i;
CREATE TABLE shapes AS
SELECT op_shape(op_slice(s, start, start + length - 1)) AS shape, length FROM signals, (VALUES
	(3, 77, 17), (4, 500, 70), (5, 19500, 400), (104, 9, 40), (105, 900, 400), (106, 1, 3000), (203, 700, 130), (207, 8000, 400),
	(1000, 290000, 400), (1000, 280000, 40000), (1001, 248000, 4000), (1001, 200000, 60000)) AS windows (id, start, length)
WHERE signals.id = windows.id;

CREATE FUNCTION agrees(index regclass) RETURNS TABLE (are_found boolean, in_trees boolean) LANGUAGE sql AS $$
	SELECT op_index_check(index);
	SELECT bool_and(brute.check_index(index, shape) > 0), (op_index_info(index)).points_without_tree = 0 FROM shapes;
$$;
CREATE VIEW verdicts AS SELECT name, agrees.* FROM unnest('{by_tree,by_stride,by_cartesian}'::text[]) AS name, agrees(name::regclass);

SET maintenance_work_mem = '1MB';
CREATE TABLE t WITH (autovacuum_enabled = off) AS TABLE signals;
CREATE INDEX by_tree ON t USING opst (s);
CREATE INDEX by_stride ON t USING opst (s) WITH (stride = 8);
CREATE INDEX by_cartesian ON t USING opst (s opseries_cartesian_ops);
TABLE verdicts;
TRUNCATE t;
INSERT INTO t SELECT * FROM signals ORDER BY id;
SELECT name, are_found FROM verdicts;
DELETE FROM t WHERE id % 100 > 10;
VACUUM t;
SELECT count(op_index_merge(name, whole => true)) FROM unnest('{by_tree,by_stride,by_cartesian}'::regclass[]) AS name;
TABLE verdicts;
RESET maintenance_work_mem;

-- op_find, wherever the borders of pieces fall. Small refreshes leave short pieces, which a match may cover.
CREATE TABLE valves AS SELECT kind AS sensor, to_timestamp(n) AS ts, value FROM points WHERE kind > 0 OR n <= 300000;
CALL op_follow('valves');
CALL op_refresh('valves');
\set ECHO none
SELECT format('INSERT INTO valves SELECT 0, to_timestamp(n), value FROM points WHERE kind = 0 AND n > %s AND n <= %s', first, last),
	$$CALL op_refresh('valves')$$
FROM (VALUES (300000, 300700), (300700, 300950), (300950, 301040), (301040, 301070)) AS batches (first, last) \gexec
\set ECHO all
CREATE TABLE stored AS SELECT kind, opseries_agg(value ORDER BY n) AS s FROM points WHERE kind > 0 OR n <= 301070 GROUP BY kind;
CREATE TABLE sought AS
SELECT op_shape(op_slice(s, start, start + length - 1)) AS shape
FROM stored, unnest('{70,400,1500}'::int[]) AS length, generate_series(0, 11) AS k,
	unnest(ARRAY[3 * 4064 + 40 - k * (length + 40) / 11, 301071 - length - k * 37]) AS start
WHERE kind = 0 OR start < 20000;
BEGIN;
SELECT count(*), bool_and(
	ARRAY(SELECT (sensor::int, extract(epoch FROM start_time)::int) FROM op_find('valves', shape) ORDER BY 1) =
	ARRAY(SELECT (kind, start_pos::int) FROM stored, op_match(s, shape) ORDER BY 1))
FROM sought;
SELECT pg_stat_get_xact_numscans(indexrelid) > 96 FROM pg_index JOIN pg_class AS c ON c.oid = indexrelid
WHERE indrelid = 'valves_op_data'::regclass AND relam <> (SELECT oid FROM pg_am WHERE amname = 'btree');
COMMIT;

CALL op_unfollow('valves');
DROP VIEW verdicts;
DROP FUNCTION agrees;
DROP TABLE points, signals, shapes, t, valves, stored, sought;
