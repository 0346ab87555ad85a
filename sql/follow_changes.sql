\pset format unaligned
\pset tuples_only on
SET timezone = UTC;
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA changes;
SET search_path = changes, public;
CREATE FUNCTION rows(first int, last int) RETURNS TABLE (sensor int, ts timestamptz, value float8) LANGUAGE sql AS $$
	SELECT k, timestamptz '2024-01-01' + i * interval '1 hour', brute.noise(k, i, 20) FROM generate_series(1, 2) AS k, generate_series(first, last) AS i $$;

-- Checks the answer, and says whether the copy is in use. Then the same after a refresh, with the matches.
CREATE PROCEDURE look(t regclass, rows text DEFAULT NULL) LANGUAGE plpgsql AS $$
DECLARE
	matches text := (SELECT format('SELECT sensor::text, start_time, end_time FROM changes.%I', relname || '_matches') FROM pg_class WHERE oid = t);
	before text := (SELECT (stale_points, problem) FROM op_followed WHERE source = t);
	wrong text[] := ARRAY(SELECT brute.find_wrong(t, '{1,3,2}', rows));
BEGIN
	CALL op_refresh(t, '{"{1,3,2}"}');
	wrong := wrong || ARRAY(SELECT brute.find_wrong(t, '{1,3,2}', rows))
		|| ARRAY(SELECT brute.differences(matches, format($q$SELECT * FROM op_find(%s, '{1,3,2}')$q$, t::oid)));
	RAISE INFO 'wrong: %; before: %; after: %', wrong, before, (SELECT (points, stale_points, problem) FROM op_followed WHERE source = t);
END $$;

-- No change to the table's definition blocks a write.
CREATE TABLE t AS SELECT * FROM rows(1, 100);
CALL op_follow('t');
CALL look('t');
ALTER TABLE t RENAME ts TO at;
INSERT INTO t SELECT * FROM rows(101, 102);
CALL look('t', 'SELECT sensor, at AS ts, value FROM t');
ALTER TABLE t RENAME at TO ts;
CREATE SCHEMA elsewhere;
ALTER TABLE t SET SCHEMA elsewhere;
INSERT INTO elsewhere.t SELECT * FROM rows(103, 104);
CALL look('elsewhere.t');
ALTER TABLE elsewhere.t SET SCHEMA changes;
ALTER TABLE t ALTER sensor TYPE bigint;
INSERT INTO t SELECT sensor + 5000000000, ts, value FROM rows(1, 10);
CALL look('t');
ALTER TABLE t ALTER sensor TYPE text, ALTER ts TYPE timestamp;
INSERT INTO t SELECT 'pump', ts, value FROM rows(1, 10) WHERE sensor = 1;
CALL look('t');
ALTER TABLE t ALTER value TYPE numeric USING -value;
CALL look('t');
ALTER TABLE t DROP value;
INSERT INTO t VALUES ('pump', '2025-01-01');
SELECT problem FROM op_followed;
ALTER TABLE t ADD value int DEFAULT 0;
UPDATE t SET value = brute.noise(1, extract(hour FROM ts)::int, 9);
CALL look('t');
DROP TABLE t;
SELECT count(*) FROM pg_class WHERE relnamespace = 'changes'::regnamespace;
CREATE TABLE t AS SELECT * FROM rows(1, 100);
CALL op_follow('t');
CALL look('t');

-- Changes that fire no trigger.
TRUNCATE t;
INSERT INTO t SELECT * FROM rows(201, 250);
CALL look('t');
BEGIN;
TRUNCATE t;
INSERT INTO t SELECT * FROM rows(1, 50);
CALL op_refresh('t');
TRUNCATE t;
INSERT INTO t SELECT * FROM rows(51, 100);
CALL look('t');
COMMIT;
ALTER TABLE t DISABLE TRIGGER ALL;
UPDATE t SET value = -value;
CALL look('t');
ALTER TABLE t ENABLE TRIGGER ALL;
CALL look('t');
SET session_replication_role = replica;
UPDATE t SET value = -value WHERE ts < '2024-01-04';
RESET session_replication_role;
CALL look('t');
DELETE FROM t WHERE ts = '2024-01-04';
CALL look('t');
CREATE TABLE child () INHERITS (t);
INSERT INTO child SELECT * FROM rows(101, 120);
CALL look('t');
UPDATE child SET value = 1 WHERE ts = '2024-01-05 10:00';
CALL look('t');
DROP TABLE child;
CALL look('t');

-- A statement's own writes, upserts, COPY and savepoints.
CREATE UNIQUE INDEX ON t (sensor, ts);
INSERT INTO t SELECT sensor, ts, -value FROM rows(95, 105) ON CONFLICT (sensor, ts) DO UPDATE SET value = excluded.value;
MERGE INTO t USING rows(60, 61) AS r ON (t.sensor, t.ts) = (r.sensor, r.ts) WHEN MATCHED THEN DELETE;
COPY t FROM stdin;
3	2024-01-01	1
3	2024-01-02	3
3	2024-01-03	2
\.
CALL look('t');
CREATE FUNCTION rises() RETURNS bigint LANGUAGE plpgsql AS $$ BEGIN RETURN (SELECT count(*) FROM op_find('t', '{1,2}', sensors => '{4}')); END $$;
INSERT INTO t SELECT 4, to_timestamp(i), i FROM generate_series(1, 3) AS i RETURNING rises();
BEGIN;
SAVEPOINT first;
UPDATE t SET value = 100 WHERE sensor = 3 AND ts = '2024-01-03';
ROLLBACK TO first;
UPDATE t SET value = 100 WHERE sensor = 3 AND ts = '2024-01-03';
COMMIT;
CALL look('t');

-- Partitions: written directly, attached, detached, truncated and dropped; and one followed alone.
CREATE TABLE p (sensor int, ts timestamptz, value float8) PARTITION BY RANGE (ts);
CREATE TABLE p1 PARTITION OF p FOR VALUES FROM ('2024-01-01') TO ('2024-01-03');
CREATE TABLE p2 PARTITION OF p FOR VALUES FROM ('2024-01-03') TO ('2024-01-05');
INSERT INTO p SELECT * FROM rows(0, 90);
CALL op_follow('p');
CALL op_follow('p2');
CALL look('p');
CALL look('p2');
INSERT INTO p2 SELECT * FROM rows(91, 92);
INSERT INTO p SELECT * FROM rows(93, 95);
UPDATE p SET ts = ts + '2 days 1 minute' WHERE ts = '2024-01-01 05:00';
CALL look('p');
CALL look('p2');
CREATE TABLE p3 AS SELECT value, ts, sensor FROM rows(96, 110);
ALTER TABLE p ATTACH PARTITION p3 FOR VALUES FROM ('2024-01-05') TO ('2024-01-07');
CALL look('p');
INSERT INTO p3 VALUES (50, '2024-01-05 01:30', 1);
CALL look('p');
ALTER TABLE p DETACH PARTITION p2;
CALL look('p');
UPDATE p2 SET value = -value;
ALTER TABLE p ATTACH PARTITION p2 FOR VALUES FROM ('2024-01-03') TO ('2024-01-05');
CALL look('p');
TRUNCATE p3;
CALL look('p');
DROP TABLE p1;
CALL look('p');
CALL look('p2');

-- Unfollowing leaves nothing.
CALL op_unfollow('p');
CALL op_unfollow('p2');
CALL op_unfollow('t');
SELECT string_agg(relname, ' ' ORDER BY relname), bool_or(EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid))
FROM pg_class AS c WHERE relnamespace = 'changes'::regnamespace;

DROP SCHEMA changes, elsewhere CASCADE;
