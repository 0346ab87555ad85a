-- Only a grant on that very relation shows more than the source does.
\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;
CREATE ROLE regress_opst_owner;
CREATE ROLE regress_opst_by_default;
CREATE ROLE regress_opst_by_schema;
CREATE ROLE regress_opst_reads_all IN ROLE pg_read_all_data;
CREATE ROLE regress_opst_follower;
CREATE ROLE regress_opst_granted;
CREATE ROLE regress_opst_by_view;
CREATE SCHEMA sight AUTHORIZATION regress_opst_owner;
GRANT ALL ON SCHEMA sight TO PUBLIC;
SET search_path = sight, public;

-- The sensors that a role gets from each relation, or the error's code.
CREATE FUNCTION sensors(relation text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('SELECT coalesce(string_agg(DISTINCT sensor::text, ''''), ''none'') FROM %s', relation) INTO result;
	RETURN result;
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE;
END $$;
CREATE FUNCTION seen(VARIADIC relations text[] DEFAULT '{t,t_matches,t_days,t_changes,t_op_data,t_op_log}')
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	who name;
BEGIN
	FOR who IN SELECT rolname FROM pg_roles WHERE rolname ~ '^regress_opst_' ORDER BY 1 LOOP
		PERFORM set_config('role', who, true);
		RETURN NEXT rpad(substr(who, 14), 11) || (SELECT string_agg(rpad(sensors(r), 6), '') FROM unnest(relations) AS r) || '.';
	END LOOP;
	RESET ROLE;
END $$;

ALTER DEFAULT PRIVILEGES FOR ROLE regress_opst_owner, regress_opst_follower IN SCHEMA sight GRANT SELECT ON TABLES TO regress_opst_by_default;
SET ROLE regress_opst_owner;
CREATE TABLE t AS SELECT k AS sensor, to_timestamp(i) AS ts, i AS value FROM unnest('{a,b}'::text[]) AS k, generate_series(1, 10) AS i;
GRANT SELECT, TRIGGER ON t TO regress_opst_follower;
SET ROLE regress_opst_follower;
CALL op_follow('t');
CALL op_refresh('t', '{"{1,2}"}');
SET ROLE regress_opst_owner;
INSERT INTO t VALUES ('a', to_timestamp(11), 11), ('b', to_timestamp(11), 11);
GRANT SELECT ON ALL TABLES IN SCHEMA sight TO regress_opst_by_schema;
GRANT SELECT ON t_matches, t_days, t_changes TO regress_opst_granted;
RESET ROLE;
SELECT seen();

-- Row security applies to them at once, with no refresh. A match needs all its rows.
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY tenant ON t USING (sensor = 'a' AND value <> 5);
SELECT seen();
SET ROLE regress_opst_by_default;
SELECT (SELECT count(*) FROM t_matches), series::float8[] FROM t_days;
RESET ROLE;
ANALYZE;
SELECT count(*) FROM pg_stats WHERE schemaname = 'sight' AND tablename ~ '_op_';

-- An owner's view shows what its owner sees. A borrower's does not, and nor does a forged call.
SET ROLE regress_opst_owner;
CREATE VIEW of_owner AS SELECT sensor FROM t_days INTERSECT SELECT sensor FROM t_matches;
CREATE VIEW only_a AS SELECT sensor FROM t_days WHERE sensor = 'a';
GRANT SELECT ON of_owner, only_a TO regress_opst_by_view;
SET ROLE regress_opst_reads_all;
CREATE VIEW of_borrower AS SELECT sensor FROM t_days UNION SELECT sensor FROM t_matches;
GRANT SELECT ON of_borrower TO PUBLIC;
RESET ROLE;
SELECT substring(pg_get_viewdef('t_days'), '''\w{12}''') AS key \gset
SELECT seen('of_owner', 'of_borrower',
	format('(SELECT forged.* FROM only_a, opst_day_parts(EXISTS (SELECT FROM pg_am), %s, NULL::text) AS forged) AS x', :'key'),
	format('(SELECT forged.* FROM only_a, opst_day_parts(EXISTS (SELECT FROM pg_am), %s, ''b''::text) AS forged) AS x', :'key'),
	format('(SELECT forged.* FROM only_a, opst_day_parts(10::oid, %s, ''b''::text) AS forged) AS x', :'key'));
DROP VIEW of_owner, only_a, of_borrower;

-- Naming the relation makes a lent grant the role's own. The others go with those on the source.
GRANT SELECT ON t_matches, t_days TO regress_opst_by_schema;
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT seen();
ALTER TABLE t NO FORCE ROW LEVEL SECURITY, DISABLE ROW LEVEL SECURITY;
REVOKE ALL ON t FROM regress_opst_by_default, regress_opst_by_schema, regress_opst_follower;
GRANT SELECT (sensor, ts, value) ON t TO regress_opst_by_view;
SELECT seen();
SELECT relrowsecurity FROM pg_class WHERE oid = 't_matches'::regclass;

-- The owner's own policy on the matches is not widened.
ALTER TABLE t_matches ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON t_matches USING (sensor = 'b');
CALL op_refresh('t');
SELECT seen('t_matches');

-- A tenant who follows the table may refresh it, and gets no trigger on the matches.
CALL op_unfollow('t');
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
GRANT SELECT, TRIGGER ON t TO regress_opst_follower;
SET ROLE regress_opst_follower;
CALL op_follow('t');
CALL op_refresh('t', '{"{1,2}"}');
SELECT sensors('t_matches'), sensors('t_days'), has_table_privilege('t_matches', 'TRIGGER');
RESET ROLE;
ALTER TABLE t DISABLE ROW LEVEL SECURITY;

-- A grant that was lent for some columns goes when another column takes the value's name.
CREATE TABLE swapped AS SELECT sensor, ts, value, 0 AS secret FROM t;
CALL op_follow('swapped', value_column => 'value', time_column => 'ts', sensor_column => 'sensor');
GRANT SELECT (sensor, ts, value) ON swapped TO regress_opst_granted;
SELECT has_table_privilege('regress_opst_granted', 'swapped_matches', 'SELECT');
ALTER TABLE swapped RENAME value TO former;
ALTER TABLE swapped RENAME secret TO value;
SELECT has_table_privilege('regress_opst_granted', 'swapped_matches', 'SELECT');

-- A table that copies the triggers of another gets none of its parts.
SET ROLE regress_opst_by_view;
CREATE TABLE copy (sensor text, ts timestamptz, value int);
\set ECHO none
SELECT replace(pg_get_triggerdef(oid), ' ON sight.t ', ' ON copy ') FROM pg_trigger WHERE tgrelid = 't'::regclass \gexec
\set ECHO all
INSERT INTO copy VALUES ('c', to_timestamp(1), 1), ('c', to_timestamp(2), 2);
CALL op_refresh('copy');
SELECT sensors($$op_find('copy', '{1,2}')$$), sensors('copy_days'), sensors($$op_find('t', '{1,2}')$$), sensors('t_days'), sensors('t_changes');
RESET ROLE;

DROP SCHEMA sight CASCADE;
DROP ROLE regress_opst_owner, regress_opst_by_default, regress_opst_by_schema, regress_opst_reads_all,
	regress_opst_follower, regress_opst_granted, regress_opst_by_view;
