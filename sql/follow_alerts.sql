-- What a scheduled job relies on: triggers on the matches, and no match that is found twice.
\pset format unaligned
\pset tuples_only on
SET timezone = UTC;
SET client_min_messages = warning;
CREATE ROLE regress_opst_owner;
CREATE ROLE regress_opst_job;
CREATE SCHEMA alerts AUTHORIZATION regress_opst_owner;
GRANT USAGE ON SCHEMA alerts TO PUBLIC;
SET search_path = alerts, public;

-- Users' code that names things with no schema: an event trigger, a trigger and an index.
CREATE TABLE commands (tag text);
CREATE FUNCTION note_command() RETURNS event_trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN INSERT INTO commands VALUES (tg_tag); END $$;
CREATE EVENT TRIGGER regress_opst_commands ON ddl_command_end EXECUTE FUNCTION note_command();
SET ROLE regress_opst_owner;
CREATE TABLE t AS SELECT 1 AS sensor, to_timestamp(i * 86400) AS ts, i AS value FROM generate_series(1, 50) AS i;
CREATE FUNCTION inner_part(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT $1';
CREATE FUNCTION outer_part(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT inner_part($1)';
ALTER FUNCTION outer_part SET search_path FROM CURRENT;
CREATE INDEX ON t ((value + outer_part(1)));
ALTER FUNCTION outer_part RESET search_path;
CALL op_follow('t');
CREATE TABLE sent (end_time timestamptz);
CREATE FUNCTION alert() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO sent VALUES (NEW.end_time); RETURN NULL; END $$;
CREATE TRIGGER alert AFTER INSERT ON t_matches FOR EACH ROW EXECUTE FUNCTION alert();
GRANT INSERT ON t_matches TO regress_opst_job;
RESET ROLE;
DROP EVENT TRIGGER regress_opst_commands;
CREATE VIEW counts AS SELECT (SELECT count(*) FROM sent) AS sent, count(*) AS kept FROM t_matches;
CREATE PROCEDURE add(day int) LANGUAGE sql AS 'INSERT INTO t VALUES (1, to_timestamp(day * 86400), day)';

-- A pattern that comes later applies from then on.
CALL op_refresh('t');
CALL add(51);
CALL op_refresh('t', '{"{1,2}"}');
TABLE counts;

-- A caller without the owner's rights does not choose the owner's search_path.
CALL add(52);
SET ROLE regress_opst_job;
CREATE TEMP TABLE sent (end_time timestamptz);
SET search_path = pg_temp, public;
CALL op_refresh('alerts.t');
SELECT count(*) FROM sent;
DROP TABLE sent;
RESET ROLE;
SET search_path = alerts, public;
TABLE counts;

-- Upkeep finds neither the history nor what the user has dealt with and deleted.
DELETE FROM t_matches;
DROP INDEX t_expr_idx;
VACUUM FULL t, t_matches, t_op_data, t_op_log, t_op_info;
CALL op_refresh('t');
TABLE counts;

-- It does find what came with no trigger, however old. With the pieces lost, only what is late.
ALTER TABLE t DISABLE TRIGGER ALL;
CALL add(0);
CALL add(53);
ALTER TABLE t ENABLE TRIGGER ALL;
CALL op_refresh('t');
TABLE counts;
DROP MATERIALIZED VIEW t_op_data;
CALL op_refresh('t');
SELECT string_agg((end_time::date - '1970-01-01')::text, ' ' ORDER BY end_time) FROM t_matches;

-- A pattern is forgotten with its matches, under one relation at a time.
CALL add(54);
CALL op_refresh('t', '{"{1,2}"}', 'trend');
SET ROLE regress_opst_job;
CALL op_forget('t', '{"{1,2}"}', 'trend');
RESET ROLE;
CALL op_forget('t', '{"{5,9}","{2,1}"}');
CALL add(55);
CALL op_refresh('t');
SELECT relation, count(*) FROM t_matches GROUP BY 1;

-- A deferred constraint of the user's leaves the pieces in use. A cascade under way does not.
CREATE TABLE sensors AS SELECT generate_series(1, 2) AS sensor;
ALTER TABLE sensors ADD PRIMARY KEY (sensor);
ALTER TABLE t ADD FOREIGN KEY (sensor) REFERENCES sensors ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED;
CREATE FUNCTION report() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE INFO '%', (SELECT count(*) FROM op_find('t', '{1,2}')); RETURN NULL; END $$;
CREATE TRIGGER report AFTER DELETE ON sensors FOR EACH ROW EXECUTE FUNCTION report();
BEGIN;
CALL add(56);
SELECT stale_points, problem FROM op_followed;
DELETE FROM sensors WHERE sensor = 1;
ROLLBACK;

-- A refresh within a routine leaves the transaction to its caller.
DROP MATERIALIZED VIEW t_op_log;
DO $$ BEGIN
	SET LOCAL work_mem = '77MB';
	CALL op_refresh('t');
	RAISE INFO '%', current_setting('work_mem');
END $$;

DROP SCHEMA alerts CASCADE;
DROP ROLE regress_opst_owner, regress_opst_job;
