-- What is done to a table's columns, types and owner works when it is followed, and is followed.
\pset format unaligned
\pset tuples_only on
SET timezone = UTC;
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE ROLE regress_opst_owner;
CREATE ROLE regress_opst_old;
CREATE SCHEMA migrations;
GRANT ALL ON SCHEMA migrations TO PUBLIC;
SET search_path = migrations, public;
CREATE FUNCTION rises(t regclass) RETURNS bigint RETURN (SELECT count(*) FROM op_find(t, '{1,2}'));

-- A new column takes the followed name, with a refresh at each step.
CREATE TABLE t AS SELECT k AS sensor, to_timestamp(i) AS ts, i AS value FROM generate_series(1, 2) AS k, generate_series(1, 50) AS i;
CALL op_follow('t');
CREATE PROCEDURE swap(name text, expression text) LANGUAGE plpgsql AS $$ BEGIN
	EXECUTE format('ALTER TABLE t ADD new %s; UPDATE t SET new = %s; ALTER TABLE t RENAME %I TO old',
		CASE name WHEN 'ts' THEN 'timestamptz' WHEN 'sensor' THEN 'text' ELSE 'float8' END, expression, name);
	CALL op_refresh('t', '{"{1,2}"}');
	EXECUTE format('ALTER TABLE t RENAME new TO %I; INSERT INTO t (sensor, ts, value) VALUES (''1'', to_timestamp(0), 0)', name);
	RAISE INFO '% %', rises('t'), ARRAY(SELECT brute.find_wrong('t', '{1,2}'));
	ALTER TABLE t DROP old;
	CALL op_refresh('t');
	RAISE INFO '% %', ARRAY(SELECT brute.find_wrong('t', '{1,2}')), (SELECT (stale_points, problem) FROM op_followed);
END $$;
CALL swap('value', 'value % 10');
CALL swap('ts', 'to_timestamp(100 - extract(epoch FROM ts))');
CALL swap('sensor', 'value::int % 2');

-- The event triggers fail no command.
ALTER TABLE IF EXISTS nothing RENAME ts TO at;
ALTER TABLE IF EXISTS nothing OWNER TO CURRENT_USER;

-- Two time columns trade names and trade back, with a write between.
ALTER TABLE t ADD other timestamptz DEFAULT '2030-01-01';
CREATE PROCEDURE trade() LANGUAGE sql AS 'ALTER TABLE t RENAME ts TO spare; ALTER TABLE t RENAME other TO ts; ALTER TABLE t RENAME spare TO other';
CALL trade();
UPDATE t SET value = 99 WHERE value = 4;
CALL trade();
SELECT brute.find_wrong('t', '{1,2}', $$SELECT * FROM t WHERE sensor = '0'$$, $$, sensors => '{0}'$$);
DROP TABLE t;

-- The old type and the old owner can be dropped at once. The matches and the grants stay.
CREATE TYPE old_kind AS ENUM ('a', 'b');
CREATE TYPE new_kind AS ENUM ('c', 'b', 'a');
SET ROLE regress_opst_old;
CREATE TABLE t AS SELECT k::old_kind AS sensor, to_timestamp(i) AS ts, i AS value FROM unnest('{a,b}'::text[]) AS k, generate_series(1, 50) AS i;
CALL op_follow('t');
CALL op_refresh('t', '{"{1,2}"}');
GRANT SELECT ON t_days TO pg_monitor WITH GRANT OPTION;
RESET ROLE;
UPDATE t_matches SET found_at = '2000-01-01';
ALTER TABLE t ALTER sensor TYPE new_kind USING sensor::text::new_kind, OWNER TO regress_opst_owner;
DROP TYPE old_kind;
DROP ROLE regress_opst_old;
SELECT rises('t'), count(*) FROM t_days;
CALL op_refresh('t');
SELECT count(*), max(found_at), pg_typeof(min(sensor)), has_table_privilege('pg_monitor', 't_days', 'SELECT WITH GRANT OPTION') FROM t_matches;

-- A view of the user's keeps the old type in place, and the sensors are converted.
CREATE VIEW report AS SELECT (SELECT count(sensor) FROM t_matches) AS matches, count(sensor) AS days FROM t_days;
\set VERBOSITY terse
ALTER TABLE t ALTER sensor TYPE text;
INSERT INTO t VALUES ('c', to_timestamp(1), 1), ('c', to_timestamp(2), 2);
CALL op_refresh('t');
SELECT *, (SELECT problem FROM op_followed) FROM report;
DROP VIEW report;

-- Without the event triggers, a refresh does the same.
ALTER EVENT TRIGGER opst_after_change DISABLE;
ALTER TABLE t OWNER TO CURRENT_USER;
SELECT problem FROM op_followed;
ALTER TABLE t ALTER sensor TYPE varchar;
ALTER TABLE t RENAME ts TO at;
SELECT rises('t');
CALL op_refresh('t');
ALTER EVENT TRIGGER opst_after_change ENABLE ALWAYS;
SELECT time_column, stale_points, problem, (SELECT pg_typeof(sensor) FROM t_days LIMIT 1) FROM op_followed;
SELECT count(*) FROM pg_class WHERE relowner = 'regress_opst_owner'::regrole;
DROP TABLE t;

-- One of two columns is dropped, a sensor's name fits no index, and a partition is out of reach.
SET ROLE regress_opst_owner;
CREATE TABLE p (sensor text, ts timestamptz, value int, volts int) PARTITION BY RANGE (ts);
CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (to_timestamp(0)) TO (to_timestamp(30));
INSERT INTO p SELECT 'a', to_timestamp(i), i, i FROM generate_series(1, 29) AS i;
CALL op_follow('p');
CALL op_follow('p', value_column => 'volts');
CALL op_refresh('p', '{"{1,2}"}');
ALTER TABLE p DROP value;
CREATE TABLE p2 PARTITION OF p DEFAULT;
INSERT INTO p SELECT 'a', to_timestamp(i), i FROM generate_series(30, 40) AS i;
INSERT INTO p SELECT (SELECT string_agg(md5(i::text), '') FROM generate_series(1, 100) AS i), to_timestamp(i), i FROM generate_series(1, 3) AS i;
RESET ROLE;
CREATE SCHEMA closed;
ALTER TABLE p2 SET SCHEMA closed;
SET ROLE regress_opst_owner;
SELECT rises('p');
CALL op_refresh('p');
SELECT rises('p'), (SELECT count(*) FROM p_volts_matches), (SELECT count(*) FROM p_volts_days);
SELECT value_column, points, stale_points, problem FROM op_followed ORDER BY 1;
DELETE FROM p WHERE sensor <> 'a';
RESET ROLE;
REVOKE SELECT ON p FROM regress_opst_owner;
CALL op_refresh('p');
SELECT rises('p'), problem FROM op_followed WHERE value_column = 'volts';
GRANT SELECT ON p TO regress_opst_owner;
CALL op_refresh('p');
SELECT points, stale_points, problem FROM op_followed WHERE value_column = 'volts';
DROP TABLE p;

-- A sensor is spelt as in its first row within the scope, as it is by a view of the table.
CREATE EXTENSION citext SCHEMA migrations;
CREATE TABLE spelt (amount numeric(6,2), sensor citext, ts timestamptz, value int, volts int);
CREATE VIEW unfollowed AS TABLE spelt;
INSERT INTO spelt SELECT 7, 'pump', to_timestamp(i), i, i FROM generate_series(1, 20) AS i;
CALL op_follow('spelt');
CALL op_follow('spelt', 'amount', 'ts', 'volts');
CREATE VIEW spellings AS
SELECT t, ARRAY(SELECT (SELECT DISTINCT sensor FROM op_find(t, '{1,2}', sensors => '{PUMP}', since => to_timestamp(s))) FROM unnest('{0,1,10,11,21}'::int[]) AS s),
       (SELECT sensor FROM op_series(t, '{7}', sensor_column => 'amount', value_column => 'volts'))
FROM unnest('{spelt,unfollowed}'::regclass[]) AS t;
CALL op_refresh('spelt');
TABLE spellings;
INSERT INTO spelt VALUES (7, 'PumP', to_timestamp(0), 0, 0), (7, 'Pump', to_timestamp(21), 21, 21), (7, 'pump', to_timestamp(22), 22, 22);
UPDATE spelt SET sensor = 'pUMP' WHERE value = 10;
TABLE spellings;
CALL op_refresh('spelt');
TABLE spellings;
SELECT sum(stale_points) FROM op_followed;

DROP SCHEMA migrations, closed CASCADE;
DROP ROLE regress_opst_owner;
