-- opst changes and drops only what it made, and the answer outlasts whatever happens to that.
\pset format unaligned
\pset tuples_only on
SET timezone = UTC;
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA ownership;
SET search_path = ownership, public;
CREATE PROCEDURE add(t regclass, first int, last int) LANGUAGE plpgsql AS $$ BEGIN
	EXECUTE format('INSERT INTO %s (sensor, ts, value) SELECT k, to_timestamp(i), i
		FROM unnest(''{a,b}''::text[]) AS k, generate_series(%s, %s) AS i', t, first, last);
END $$;
CREATE PROCEDURE start() LANGUAGE plpgsql AS $$ BEGIN
	DROP TABLE IF EXISTS readings CASCADE;
	CREATE TABLE readings (sensor text, ts timestamptz, value float8);
	CALL add('readings', 1, 50);
	CALL op_follow('readings');
	CALL op_refresh('readings', '{"{1,2}"}');
END $$;
CREATE FUNCTION state() RETURNS text LANGUAGE sql AS $$
	SELECT concat_ws(' | ', (SELECT count(*) FROM op_find(source, '{1,2}')), stale_points, problem)
	FROM op_followed WHERE source = 'readings'::text::regclass $$;
CREATE VIEW relations AS SELECT string_agg(relname, ' ' ORDER BY relname) FROM pg_class
WHERE relnamespace = 'ownership'::regnamespace AND relkind <> 'i' AND relname <> 'relations';

-- The user's own relations, with the names and the columns of each release's.
CREATE TABLE readings_days (sensor text, day date, series opseries NOT NULL, PRIMARY KEY (sensor, day));
CREATE TABLE readings_changes (sensor text, day date);
CREATE TABLE readings_matches (sensor text, start_time timestamptz, end_time timestamptz, pattern oppattern, relation text, found_at timestamptz);
CREATE TABLE readings_op_log (sensor text, day date, first_time int8, last_time int8);
CREATE TYPE readings_value_days AS ENUM ('monday');
INSERT INTO readings_days VALUES ('a', '2000-01-01', '{1}');
INSERT INTO readings_changes VALUES ('a', '2000-01-01');
INSERT INTO readings_matches VALUES ('a', '2000-01-01', '2000-01-02', '{1,2}', 'order');
INSERT INTO readings_op_log VALUES ('a', '2000-01-01', 1, 2);
CALL start();
SELECT state(), count(*) FROM readings_value2_matches;

-- Nor is one taken that gets the name of a part that was dropped.
DROP TABLE readings_value2_matches;
CREATE TABLE readings_value2_matches (LIKE readings_matches);
INSERT INTO readings_value2_matches TABLE readings_matches;
SELECT state();
CALL op_refresh('readings', '{"{2,1}"}');
CALL op_unfollow('readings');
TABLE relations;
SELECT (SELECT count(*) FROM readings_days), (SELECT count(*) FROM readings_changes), (SELECT count(*) FROM readings_matches),
       (SELECT count(*) FROM readings_op_log), (SELECT count(*) FROM readings_value2_matches);
DROP TABLE readings_days, readings_changes, readings_matches, readings_op_log, readings_value2_matches;

-- Bulk loads with the trigger off, within one transaction: 98 rises, and 500 more each time.
BEGIN;
CALL start();
ALTER TABLE readings DISABLE TRIGGER USER;
CALL add('readings', 51, 300);
ALTER TABLE readings ENABLE TRIGGER USER;
SELECT state();
CALL op_refresh('readings');
COMMIT;
SELECT state(), count(*) FROM readings_matches;
DO $$ BEGIN
	FOR i IN 1..3 LOOP
		ALTER TABLE readings DISABLE TRIGGER USER;
		CALL add('readings', 51 + 250 * i, 300 + 250 * i);
		ALTER TABLE readings ENABLE TRIGGER USER;
		CALL op_refresh('readings');
	END LOOP;
END $$;
SELECT state(), count(*) FROM readings_matches;

-- Each harm comes after 500 more rises. The answer is 598 at once, and a refresh heals all.
CREATE FUNCTION trigger_of(t regclass, job text) RETURNS name RETURN (SELECT tgname FROM pg_trigger WHERE tgrelid = t AND encode(tgargs, 'escape') LIKE job || '%');
\set ECHO none
SELECT statement FROM unnest(ARRAY[
	'REFRESH MATERIALIZED VIEW readings_op_data', 'REFRESH MATERIALIZED VIEW readings_op_data WITH NO DATA',
	'REFRESH MATERIALIZED VIEW readings_op_log', 'REFRESH MATERIALIZED VIEW readings_op_log WITH NO DATA',
	'REFRESH MATERIALIZED VIEW readings_op_info', 'DROP MATERIALIZED VIEW readings_op_data',
	'DROP MATERIALIZED VIEW readings_op_log', 'DROP MATERIALIZED VIEW readings_op_info',
	'DROP INDEX readings_op_log_columns_hash_last_time_idx', 'DROP INDEX readings_op_data_sensor_last_time_part_idx',
	'DROP INDEX readings_op_data_series_idx', 'VACUUM FULL readings_op_log, readings_op_data, readings_op_info, readings_matches',
	'REINDEX TABLE CONCURRENTLY readings_op_data', 'ALTER MATERIALIZED VIEW readings_op_log RENAME TO other',
	'ALTER MATERIALIZED VIEW readings_op_data OWNER TO pg_monitor', 'TRUNCATE readings_matches',
	'DROP VIEW readings_days, readings_changes', 'DROP TRIGGER op_follow ON readings_matches',
	$$DO 'BEGIN EXECUTE format(''DROP TRIGGER %I ON readings'', trigger_of(''readings'', ''rows'')); END'$$]) WITH ORDINALITY AS harms (harm, n),
	unnest(ARRAY['CALL start()', $$CALL add('readings', 51, 175)$$, harm, $$CALL add('readings', 176, 300)$$,
		format('SELECT %L', harm), $$SELECT '  ' || state()$$, $$CALL op_refresh('readings')$$,
		$$SELECT '  ' || state(), (SELECT count(*) FROM readings_matches), (SELECT sum(op_length(series)) FROM readings_days),
		  (SELECT count(*) FROM pg_index WHERE indrelid = 'readings_op_data'::regclass)$$]) WITH ORDINALITY AS steps (statement, m)
ORDER BY n, m \gexec
\set ECHO all

-- A script that empties every table, and a table that is only for the session.
CALL start();
SELECT format('TRUNCATE %I', tablename) FROM pg_tables WHERE schemaname = 'ownership' ORDER BY 1 \gexec
CALL add('readings', 1, 300);
SELECT state();
DROP TABLE readings;
CREATE TEMP TABLE readings (sensor text, ts timestamptz, value float8);
CALL op_follow('readings');
CALL add('readings', 1, 50);
CALL op_refresh('readings', '{"{1,2}"}');
SELECT state(), (SELECT count(*) FROM readings_matches), (SELECT count(*) FROM readings_days);
DROP TABLE readings;

-- A child of another owner is written while it does not inherit.
CALL start();
CREATE TABLE child () INHERITS (readings);
ALTER TABLE child OWNER TO pg_monitor;
GRANT USAGE ON SCHEMA ownership TO pg_monitor;
CALL add('child', 51, 60);
CALL op_refresh('readings');
ALTER TABLE child NO INHERIT readings;
CALL add('child', 61, 300);
ALTER TABLE child INHERIT readings;
SELECT state();
ALTER TABLE child NO INHERIT readings;
CALL op_unfollow('readings');
SELECT count(*) FROM pg_trigger WHERE tgrelid IN ('child'::regclass, 'readings'::regclass);

DROP SCHEMA ownership CASCADE;
