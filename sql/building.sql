\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';
CREATE TEMP TABLE points (sensor int, ts timestamptz, value float8);
INSERT INTO points VALUES (1, '2024-01-03', 3), (1, '2024-01-01', 1), (1, '2024-01-02', NULL),
	(2, '2024-01-02', 9), (2, '2024-01-01', 7), (2, '2024-01-02', 8), (3, '2024-01-01', 1), (3, '2024-01-01', 0);

SELECT opseries_agg(value) FROM points WHERE sensor = 1
UNION ALL SELECT opseries_agg(value ORDER BY ts) FROM points WHERE sensor = 1;
SELECT opseries_agg(value) IS NULL FROM points WHERE false;
SELECT opseries_agg(1), opseries_agg(1::bigint), opseries_agg(0.5), opseries_agg(0.5::real);

-- Equal times keep their order, with one notice for each query.
SELECT sensor, opseries_agg(ts, value), op_length(opseries_agg(ts, -value)) FROM points GROUP BY 1 ORDER BY 1;
SELECT opseries('{2024-01-02,2024-01-01,2024-01-02}', '{3,1,2}');
SELECT op_length(opseries('{2024-01-01,2024-01-01}', '{1,2}')), (SELECT op_length(opseries_agg(ts, value)) FROM points);
SELECT opseries_agg(ts, value ORDER BY value) FROM points WHERE sensor = 3;
SELECT op_length(opseries_agg(ts, value) OVER (ORDER BY value)) FROM points WHERE sensor = 3;
CREATE TABLE twice WITH (parallel_workers = 2) AS
SELECT array_fill(timestamptz '2024-01-01', '{2}') AS times FROM generate_series(1, 60000);
SET parallel_setup_cost = 0;
SET max_parallel_workers_per_gather = 2;
SET parallel_leader_participation = off;
SELECT brute.plan($$SELECT sum(op_length(opseries(times, '{1,2}'))) FROM twice$$) ~ 'Gather';
SELECT sum(op_length(opseries(times, '{1,2}'))) FROM twice;
DROP TABLE twice;
SET client_min_messages = warning;
SELECT opseries_agg(ts, i)::float8[] = array_agg(i::float8 ORDER BY ts, i)
FROM generate_series(1, 20000) AS i, to_timestamp(brute.noise(1, i, 300)) AS ts;
RESET client_min_messages;

SELECT opseries('{2024-01-02,2024-01-01,2024-01-03}', '{9007199254740992,NULL,-1}'::bigint[]), opseries('{}', '{}'::bigint[]);
SELECT * FROM op_points('{1@2024-01-01,NULL@2024-01-02}') UNION ALL SELECT * FROM op_points('{5}');
SELECT '{1}'::opseries || '{2}', '{}'::opseries || '{2@2024-01-01}', '{1@2024-01-01}'::opseries || '{2@2024-01-01}';
SELECT op_length('{}'), op_length('{NULL,1}'), op_length(NULL) IS NULL;
SELECT op_slice('{1,2,3}', a, b) FROM (VALUES (2, 3), (-2147483648, 1), (3, 2147483647), (3, 2), (4, 9),
	(NULL, 2), (2, NULL), (-3, -1)) AS bounds (a, b);
SELECT op_shape('{5,9,5}'), op_shape('{}') IS NULL, op_shape('{1,NULL}') IS NULL, op_between('{}', now(), now());
SELECT op_shape_agg(v) OVER (ORDER BY i ROWS 2 PRECEDING)
FROM unnest('{4,2,5,5,NULL,1}'::float8[]) WITH ORDINALITY AS p (v, i);

-- Parts of a series in TOAST, against the rows that it was made from.
CREATE TEMP TABLE source AS
SELECT i::int AS pos, timestamptz '2024-01-01' + (i * 2 + i / 5000 * 77) * interval '1 minute' AS ts, value
FROM unnest(brute.sample(12, 100000)) WITH ORDINALITY AS p (value, i);
CREATE TEMP TABLE whole AS SELECT opseries_agg(ts, value) AS s FROM source;
CREATE TEMP TABLE cuts AS
SELECT a, a + brute.noise(k, 2, 9000) AS b FROM generate_series(1, 12) AS k, brute.noise(k, 1, 100000) AS a;
SELECT brute.differences('SELECT p.* FROM whole, op_points(s) AS p', 'TABLE source');
SELECT brute.differences('SELECT a, ts, value FROM whole, cuts, op_points(op_slice(s, a, b))',
	'SELECT a, ts, value FROM source, cuts WHERE pos BETWEEN a AND b');
SELECT brute.differences($$SELECT a, ts, value FROM whole, cuts, op_points(op_between(s,
		timestamptz '2024-01-01' + a * interval '1 minute', timestamptz '2024-01-01' + b * interval '1 minute'))$$,
	$$SELECT a, ts, value FROM source, cuts
	  WHERE ts - '2024-01-01' BETWEEN a * interval '1 minute' AND b * interval '1 minute'$$);
SELECT op_slice(s, NULL, 5000) || op_slice(s, 5001, NULL) = s, op_between(s, NULL, NULL) = s FROM whole;

-- A slice fetches a small part of the series, and the length almost none.
CREATE FUNCTION pg_temp.pages(query text) RETURNS int LANGUAGE sql AS $$
	SELECT (p->>'Local Hit Blocks')::int + (p->>'Local Read Blocks')::int
	FROM jsonb_path_query(brute.plan(query, 'ANALYZE, BUFFERS, FORMAT JSON')::jsonb, '$[0].Plan') AS p $$;
SELECT pg_temp.pages(query) * 4 < pg_temp.pages('SELECT op_shape(s) FROM whole')
FROM unnest(ARRAY['SELECT op_slice(s, 70000, 70010) FROM whole', 'SELECT op_length(s) FROM whole']) AS query;

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$opseries_agg(NULL::timestamptz, 1)$$, $$opseries_agg(9007199254740993)$$,
	$$opseries_agg(now(), 9007199254740993)$$, $$op_shape_agg(9007199254740993)$$,
	$$opseries('{2024-01-01,2024-01-02}', '{9007199254740992,9007199254740993}'::bigint[])$$,
	$$opseries(ARRAY[now()], ARRAY[9007199254740993])$$, $$opseries(ARRAY[current_date], ARRAY[9007199254740993])$$,
	$$opseries_agg(localtimestamp, 9007199254740993)$$, $$opseries_agg(current_date, 9007199254740993)$$,
	$$op_match_tree('{NULL,1}', '{9007199254740992,9007199254740993}'::bigint[], '{"{1,1}"}')$$,
	$$opseries('{2024-01-01}', '{1,2}')$$, $$opseries('{NULL}', '{1}')$$,
	$$'{1}'::opseries || '{1@2024-01-01}'$$, $$'{1@2024-01-02}'::opseries || '{1@2024-01-01}'$$,
	$$op_between('{1}', now(), now())$$]) AS call;
