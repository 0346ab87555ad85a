\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;

-- Noise, ties, gaps, flat runs and copied stretches.
CREATE TABLE mined_rows AS
SELECT k AS sensor, to_timestamp(i) AS ts, CASE WHEN i % 1000 < 40 THEN 0 WHEN i % 1000 < 90 THEN brute.noise(0, i % 1000, 50)
	ELSE nullif(brute.noise(k, i, 500), 0) % (3 + 20 * k) END AS value
FROM generate_series(1, 8) AS k, generate_series(1, 40000) AS i;
CREATE TABLE mined_series AS SELECT sensor::int, series FROM op_series('mined_rows');
CREATE VIEW answers AS
SELECT 1 AS call, md5(string_agg(m::text, '')) FROM op_mine('mined_rows', 20) AS m UNION ALL
SELECT 2, md5(string_agg(m::text, '')) FROM op_mine('mined_rows', 100, 'frequent', 2, 30) AS m UNION ALL
SELECT 3, md5(string_agg(m::text, '')) FROM op_closed_across(ARRAY(SELECT series FROM mined_series ORDER BY sensor), 50) AS m UNION ALL
SELECT 4, md5(string_agg(m::text, '')) FROM op_maximal((SELECT opseries_agg(value * 1000 + sensor ORDER BY sensor, ts) FROM mined_rows), 50) AS m;
CREATE TABLE whole AS TABLE answers;
SELECT count(md5) FROM whole;

-- The whole tree of these points takes 5 MB.
SET opst.memory_limit = '3MB';
SELECT brute.differences('SELECT * FROM answers WHERE call < 4', 'SELECT * FROM whole WHERE call < 4');
SET min_parallel_table_scan_size = 0;
SET max_parallel_workers_per_gather = 2;
SELECT brute.differences('SELECT * FROM answers WHERE call < 4', 'SELECT * FROM whole WHERE call < 4');
RESET opst.memory_limit;
SELECT brute.differences('TABLE answers', 'TABLE whole');

-- A bound on the length only filters, however it is worked out.
SELECT n, kind, brute.differences(format($$SELECT * FROM op_mine('mined_rows', 200, %L, 1, %s)$$, kind, n),
	format($$SELECT * FROM op_mine('mined_rows', 200, %L) WHERE length <= %s$$, kind, n))
FROM (VALUES (1, 'closed'), (5, 'frequent'), (6, 'maximal'), (15, 'closed'), (16, 'closed'), (45, 'frequent')) AS bounds (n, kind);

-- Workers sort periodic data themselves.
CREATE VIEW teeth AS SELECT to_timestamp(i) AS ts, i % 10 AS value FROM generate_series(0, 99999) AS i;
SELECT length, support FROM op_mine('teeth', 5000);

-- Workers hand long repeats back to the leader. The longest window that begins 1,000 cycles has 48,001 - 999 * 24 points.
CREATE VIEW drifting AS SELECT to_timestamp(i) AS ts, i % 24 * 10 + i / 24 * 0.25 AS value FROM generate_series(0, 48000) AS i;
SELECT length, support FROM op_mine('drifting', 1000);

-- Workers are not used where they would leave a call too little memory.
CREATE TABLE wide AS SELECT to_timestamp(i) AS ts, brute.noise(1, i, 1000000) AS value FROM generate_series(1, 30000) AS i;
CREATE TABLE wide_alone AS SELECT * FROM op_mine('wide', 50);
SET opst.memory_limit = '900kB';
SELECT brute.differences($$SELECT * FROM op_mine('wide', 50)$$, 'TABLE wide_alone');
DROP TABLE wide, wide_alone;

-- Ranks that cannot fit are refused.
SET opst.memory_limit = '512kB';
SELECT left(brute.error('SELECT op_closed_across(ARRAY(SELECT series FROM mined_series), 50)'), 5);
RESET ALL;
DROP VIEW answers, teeth, drifting;
DROP TABLE mined_rows, mined_series, whole;
