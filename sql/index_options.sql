\pset format unaligned
\pset tuples_only on
CREATE TABLE t AS SELECT id, brute.sample(id, 150)::opseries AS s FROM generate_series(1, 400) AS id;
CREATE INDEX t_idx ON t USING opst (s) WITH (stride = 64);

-- Segments of three strides side by side, then merged into one.
ALTER INDEX t_idx SET (stride = 3);
INSERT INTO t SELECT id + 400, s FROM t WHERE id <= 100;
VACUUM t;
ALTER INDEX t_idx RESET (stride);
INSERT INTO t SELECT id + 500, s FROM t WHERE id <= 100;
VACUUM t;
SELECT brute.index_agrees('t_idx'), segments > 1 FROM op_index_info('t_idx');
SELECT op_index_merge('t_idx', whole => true);
SELECT brute.index_agrees('t_idx'), segments, format_version FROM op_index_info('t_idx');

-- Space is used again. Older snapshots elsewhere in the cluster do not hold back a temporary table.
CREATE TEMP TABLE churn AS SELECT * FROM t;
CREATE INDEX churn_idx ON churn USING opst (s);
SELECT bytes AS fresh FROM op_index_info('churn_idx') \gset
\set ECHO none
SELECT 'UPDATE churn SET s = op_slice(s, 2, NULL) || op_slice(s, 1, 1)', 'VACUUM churn' FROM generate_series(1, 12) \gexec
\set ECHO all
SELECT brute.index_agrees('churn_idx'), bytes < 3 * :fresh + 64 * 8192, dead_points FROM op_index_info('churn_idx');

CREATE INDEX heap_idx ON t USING opst (s opseries_cartesian_ops);
CREATE INDEX plain_idx ON t (id);
CREATE TEMP TABLE no_partitions (LIKE t) PARTITION BY LIST (id);
SELECT brute.error(statement) FROM unnest(ARRAY[
	'CREATE INDEX ON t USING opst (s) WITH (stride = 0)', 'CREATE INDEX ON t USING opst (s) WITH (stride = 65)',
	'CREATE INDEX ON t USING opst (s opseries_cartesian_ops) WITH (stride = 2)', 'ALTER INDEX heap_idx SET (stride = 2)',
	'CREATE INDEX ON no_partitions USING opst (s opseries_cartesian_ops) WITH (stride = 2)',
	'CREATE INDEX ON t USING opst (s, s)', $$SELECT op_search('t', '{1}')$$, $$SELECT op_index_info('plain_idx')$$,
	'SELECT op_index_check(0)']) AS statement;

-- A row that was accepted blocks nothing, under any limit.
CREATE TEMP TABLE accepted (s opseries);
CREATE INDEX accepted_idx ON accepted USING opst (s);
CREATE INDEX ON accepted USING opst (s opseries_cartesian_ops);
INSERT INTO accepted SELECT brute.sample(1, 400000);
CREATE TEMP TABLE waiting AS SELECT brute.sample(1, 60000)::opseries AS s;
SET opst.memory_limit = '1MB';
INSERT INTO accepted TABLE waiting;
DELETE FROM accepted WHERE op_length(s) = 60000;
INSERT INTO accepted SELECT op_slice(s, 1, 1000) FROM waiting, generate_series(1, 600);
INSERT INTO accepted TABLE waiting;
VACUUM accepted;
VACUUM FULL accepted;
SET enable_seqscan = off;
SELECT count(*), op_index_check('accepted_idx') FROM accepted WHERE s @> '{1,2}';
RESET enable_seqscan;
SELECT brute.error('INSERT INTO accepted SELECT s || s FROM waiting') ~ '^54000';
RESET opst.memory_limit;

-- amvalidate sees a missing function, and an operator that the index does not implement.
CREATE OPERATOR CLASS no_function FOR TYPE opseries USING opst AS OPERATOR 1 @> (opseries, oppattern);
CREATE OPERATOR CLASS mixed_up FOR TYPE opseries USING opst AS
	OPERATOR 1 @~ (opseries, oppattern), FUNCTION 1 opst_order_relation(internal);
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'no_function';
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'mixed_up';
DROP OPERATOR FAMILY no_function USING opst;
DROP OPERATOR FAMILY mixed_up USING opst;
DROP TABLE t;

-- A commit rebuilds this index with no snapshot, in which no function with a FROM clause can run.
CREATE FUNCTION the_one() RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT x FROM generate_series(1, 1) AS x';
CREATE TEMP TABLE emptied (id int, s opseries) ON COMMIT DELETE ROWS;
CREATE INDEX ON emptied USING opst (s);
CREATE STATISTICS emptied_sums ON (id + the_one()) FROM emptied;
INSERT INTO emptied VALUES (1, '{1,2}');
SELECT count(*) FROM emptied WHERE s @> '{1,2}';
DROP TABLE emptied;
DROP FUNCTION the_one;
