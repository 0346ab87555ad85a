\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;

-- Each outgrows memory in its own way: by its nodes, by one bucket, or by its suffix links. The times are uneven.
CREATE TABLE hard_rows AS
SELECT sensor, to_timestamp(i + brute.noise(1, i, 1000) / 1000.0) AS ts, value::float8
FROM generate_series(0, 79999) AS i, LATERAL (VALUES
	('noise', sqrt(brute.noise(2, i, 1000000))),
	('flat', 1),
	('counter', i * 1000),
	('drift', i % 24 * 10 + i / 24 * 0.25),
	('fibonacci', floor((i + 1) * 0.6180339887) - floor(i * 0.6180339887)),
	('copies', nullif(brute.noise(3, i % 9000, 5000), 0)),
	('gaps', nullif(i % 3, 0))) AS kinds (sensor, value);
CREATE FUNCTION mined(sensors text[], support int, kind text) RETURNS text
RETURN (SELECT md5(string_agg(m::text, '')) FROM op_mine('hard_rows', support, kind, sensors => sensors) AS m);
CREATE TABLE whole AS
SELECT *, mined(sensors, support, kind) FROM (VALUES
	('{noise}'::text[], 2, 'closed'), ('{flat}', 70000, 'frequent'), ('{counter}', 2, 'maximal'), ('{drift}', 50, 'maximal'),
	('{fibonacci}', 3, 'maximal'), ('{copies}', 2, 'maximal'), ('{gaps,fibonacci}', 9000, 'closed')) AS calls (sensors, support, kind);
CREATE TABLE counter AS SELECT opseries_agg(i) AS s FROM generate_series(1, 100000) AS i;

SET opst.memory_limit = '1MB';
SELECT sensors, mined = mined(sensors, support, kind) FROM whole;
SELECT length, support FROM counter, op_maximal(s, 1000);

-- Workers give up when they run out of memory.
SET min_parallel_table_scan_size = 0;
SET max_parallel_workers_per_gather = 2;
SELECT sensors, mined = mined(sensors, support, kind) FROM whole WHERE sensors <@ '{noise,drift}';
RESET max_parallel_workers_per_gather;

-- The files go to temp_tablespaces.
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE mining_files LOCATION '';
SET temp_tablespaces = mining_files;
SELECT count(*) FROM counter, op_maximal(s, 2);
SELECT pg_ls_dir(folder || '/' || pg_ls_dir(folder))
FROM pg_tablespace, concat('pg_tblspc/', oid) AS folder WHERE spcname = 'mining_files';
RESET temp_tablespaces;
DROP TABLESPACE mining_files;

-- They obey temp_file_limit. A refusal for memory comes before any is written.
SET temp_file_limit = 0;
SELECT left(brute.error('SELECT op_maximal(s, 2) FROM counter'), 5);
SET opst.memory_limit = '600kB';
SELECT left(brute.error('SELECT op_maximal(s, 2) FROM counter'), 5);
SET opst.memory_limit = '64kB';
SELECT pattern, support FROM op_maximal('{1,2,1,2}', 2);
RESET ALL;
DROP FUNCTION mined;
DROP TABLE hard_rows, whole, counter;
