\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;
CREATE ROLE regress_opst_owner;
CREATE ROLE regress_opst_user;
CREATE SCHEMA guarded AUTHORIZATION regress_opst_owner;
GRANT USAGE ON SCHEMA guarded TO PUBLIC;
SET search_path = guarded, public;
SET ROLE regress_opst_owner;
ALTER DEFAULT PRIVILEGES IN SCHEMA guarded GRANT SELECT ON TABLES TO regress_opst_user;
CREATE TABLE t AS SELECT k AS sensor, to_timestamp(i) AS ts, i AS value, 'secret' AS note FROM generate_series(1, 2) AS k, generate_series(1, 10) AS i;
REVOKE ALL ON t FROM regress_opst_user;
CALL op_follow('t');
CALL op_refresh('t', '{"{1,2}"}');

-- With no grant on the source, nothing can be learnt or done.
SET ROLE regress_opst_user;
SELECT brute.error(call) FROM unnest(ARRAY[$$SELECT * FROM op_find('t', '{1,2}')$$, $$SELECT * FROM op_series('t', '{}')$$,
	$$SELECT * FROM op_mine('t', 2)$$, $$SELECT * FROM op_find_similar('t', '{1,2}')$$, 'TABLE t_op_data', 'TABLE t_op_log',
	'TABLE t_op_info', $$CALL op_refresh('t')$$, $$CALL op_unfollow('t')$$, $$CALL op_follow('t')$$]) AS call;
SELECT count(*) FROM op_followed;

-- A writer needs no other grant. A reader needs the three columns, and then reads no row.
SET ROLE regress_opst_owner;
GRANT INSERT, SELECT (sensor, ts) ON t TO regress_opst_user;
SET ROLE regress_opst_user;
INSERT INTO t VALUES (1, to_timestamp(11), 11);
SELECT brute.error($$SELECT * FROM op_find('t', '{1,2}')$$);
SET ROLE regress_opst_owner;
GRANT SELECT (value) ON t TO regress_opst_user;
CALL op_refresh('t');
SET ROLE regress_opst_user;
SELECT pg_stat_force_next_flush();
BEGIN READ ONLY;
SELECT count(*) FROM op_find('t', '{1,2}');
SELECT pg_stat_get_xact_numscans('t'::regclass);
COMMIT;
SELECT points FROM op_followed;

-- Under row security the rows are read, and a refresh harms nothing.
SET ROLE regress_opst_owner;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY odd ON t USING (sensor = 1 AND value % 2 = 1);
GRANT INSERT ON t_matches TO regress_opst_user;
INSERT INTO t VALUES (2, to_timestamp(11), 11);
SET ROLE regress_opst_user;
SELECT sensor, series::float8[] FROM op_series('t');
SELECT points IS NULL, stale_points IS NULL FROM op_followed;
CALL op_refresh('t');
SET ROLE regress_opst_owner;
SELECT points, stale_points, (SELECT count(*) FROM t_matches), (SELECT count(*) FROM op_find('t', '{1,2}')) FROM op_followed;

-- So does one by an owner whom the policies bind too.
ALTER TABLE t FORCE ROW LEVEL SECURITY;
SELECT count(*) FROM op_find('t', '{1,2}');
RESET ROLE;
UPDATE t SET value = value;
SET ROLE regress_opst_owner;
CALL op_refresh('t');
RESET ROLE;
SELECT points, (SELECT count(*) FROM op_find('t', '{1,2}')) FROM op_followed;

-- A new owner takes over the copy at once.
ALTER TABLE t NO FORCE ROW LEVEL SECURITY, DISABLE ROW LEVEL SECURITY, OWNER TO regress_opst_user;
SELECT problem FROM op_followed;
SET ROLE regress_opst_user;
CALL op_refresh('t');
SELECT points, problem FROM op_followed;
SET ROLE regress_opst_owner;
SELECT brute.error('TABLE t_op_data');

RESET ROLE;
DROP SCHEMA guarded CASCADE;
DROP ROLE regress_opst_owner, regress_opst_user;
