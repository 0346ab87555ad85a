-- One set of checks for every kind of index. The caller sets :method and :operator.
SET client_min_messages = warning;
CREATE TABLE t (id int, s opseries, note int) WITH (autovacuum_enabled = off, fillfactor = 70);
CREATE INDEX t_idx ON t :method;
SELECT 'empty', brute.check_index('t_idx', '{1}'), segments, series FROM op_index_info('t_idx');

INSERT INTO t VALUES (-1, NULL), (-2, '{}'), (-3, '{NULL,NULL}');
INSERT INTO t SELECT id, brute.sample(id, 150) FROM generate_series(1, 30) AS id;
SELECT 'pending', brute.index_agrees('t_idx'), segments, series, points, pending_points FROM op_index_info('t_idx');

-- Flushes, and rows that are too large for the pending area.
INSERT INTO t SELECT id, brute.sample(id, 150) FROM generate_series(31, 900) AS id;
INSERT INTO t SELECT id, brute.sample(id, 70000) FROM generate_series(902, 903) AS id;
SELECT 'flushed', brute.index_agrees('t_idx', 12), segments > 2, series, points FROM op_index_info('t_idx');
DELETE FROM t WHERE id > 900 OR id > 60 AND id % 10 NOT IN (2, 3);
VACUUM (TRUNCATE off) t;
SELECT 'vacuumed', brute.index_agrees('t_idx'), series, points, pending_points FROM op_index_info('t_idx');

-- New rows take the TIDs of the deleted ones, and HOT updates move rows along their chains.
INSERT INTO t SELECT id, brute.sample(id + 1, 40) FROM generate_series(1000, 1200) AS id;
UPDATE t SET note = 1 WHERE id % 4 = 0;
UPDATE t SET s = brute.sample(id + 5, 90) WHERE id % 9 = 0 AND id > 30;
BEGIN;
INSERT INTO t SELECT id, brute.sample(id - 2000, 150) FROM generate_series(2001, 2030) AS id;
SELECT 'own writes', brute.index_agrees('t_idx', 8);
ROLLBACK;
SELECT 'reused', brute.index_agrees('t_idx');
REINDEX INDEX CONCURRENTLY t_idx;
SELECT 'rebuilt', brute.index_agrees('t_idx'), segments, dead_points FROM op_index_info('t_idx');

CREATE FUNCTION pg_temp.agrees(home text, condition text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	query text := format('SELECT id FROM %s WHERE %s', home, condition);
BEGIN
	SET LOCAL enable_seqscan = off;
	RETURN brute.plan(query) ~ 'Bitmap Index Scan' AND brute.plan(query, 'ANALYZE') !~ 'Removed by Index Recheck'
		AND NOT EXISTS (SELECT brute.differences(query, format('SELECT id FROM %s WHERE (%s) IS TRUE', home, condition)));
END $$;
SELECT 'conditions', bool_and(pg_temp.agrees('t', format(condition, :'operator'))) FROM unnest(ARRAY[
	$$s %s ANY ('{"{1,3,2,4,5}",NULL,"{2,2,2,2,2,2,2,2,2,1}"}'::oppattern[])$$,
	$$s %1$s '{1,3,2}' AND s %1$s '{3,2,1,1}' AND s %1$s ANY ('{"{1,1,1}","{1,2,3,4}"}'::oppattern[])$$,
	$$s %1$s '{4,3,2,1,2}' OR s %1$s (SELECT NULL::oppattern)$$]) AS condition;

CREATE UNLOGGED TABLE unlogged AS SELECT * FROM t WHERE id < 40;
CREATE INDEX CONCURRENTLY unlogged_idx ON unlogged :method;
CREATE TEMP TABLE temporary (LIKE unlogged INCLUDING INDEXES);
INSERT INTO temporary TABLE unlogged;
VACUUM temporary;
CREATE MATERIALIZED VIEW viewed AS TABLE unlogged;
CREATE UNIQUE INDEX ON viewed (id);
CREATE INDEX viewed_idx ON viewed :method;
UPDATE unlogged SET s = brute.sample(id + 1, 150) WHERE id % 5 = 0;
REFRESH MATERIALIZED VIEW CONCURRENTLY viewed;
CREATE TABLE parted (LIKE t) PARTITION BY HASH (id);
CREATE TABLE parted_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1) PARTITION BY RANGE (id);
CREATE TABLE parted_1_all PARTITION OF parted_1 DEFAULT;
CREATE INDEX parted_idx ON parted :method;
INSERT INTO parted TABLE unlogged;
SELECT name, brute.index_agrees(name::regclass, 10), (op_index_info(name::regclass)).points > 0
FROM unnest('{unlogged_idx,temporary_s_idx,viewed_idx,parted_idx}'::text[]) AS name;

DROP INDEX t_idx;
CREATE INDEX partial_idx ON t :method WHERE id % 2 = 0;
SELECT 'CREATE INDEX ON t ' || regexp_replace(:'method', '\(s', '(op_quantize(s, 2)') \gexec
INSERT INTO t SELECT id, brute.sample(id, 50) FROM generate_series(3000, 3020) AS id;
SELECT 'partial', pg_temp.agrees('t', format($$id %% 2 = 0 AND s %s '{1,3,2,4}'$$, :'operator')),
       'expression', pg_temp.agrees('t', format($$op_quantize(s, 2) %s '{1,1,2,2}'$$, :'operator'));
DROP TABLE t, unlogged, parted CASCADE;
