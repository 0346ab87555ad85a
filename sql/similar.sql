\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';

SELECT op_distance('{1,2,3}', '{1,3,2}') * 3, op_distance('{1,2,3}', '{1,2,2}') * 6, op_distance('{1,2,3}', '{9,8,7}'), op_distance('{1}', '{2}');
SELECT * FROM op_similar('{1@2024-01-01,3@2024-01-02,2@2024-01-03,4@2024-01-04,5@2024-01-05,6@2024-01-06}', '{1,2,3}');

CREATE TEMP TABLE samples AS
SELECT seed, vals, vals::opseries AS s, example, example::oppattern AS p
FROM generate_series(1, 30) AS seed, brute.sample(seed, 70) AS vals, brute.pattern(brute.sample(seed / 2, 70), seed, 1 + seed % 9) AS example;
CREATE TEMP TABLE windows AS
SELECT a.seed AS example_no, b.seed, i AS start_pos, i + m - 1 AS end_pos, brute.distance(b.vals[i:i + m - 1], a.example) AS distance
FROM samples AS a, samples AS b, cardinality(a.example) AS m, generate_series(1, 71 - m) AS i
WHERE (a.seed = b.seed OR a.seed = 6) AND array_position(b.vals[i:i + m - 1], NULL) IS NULL;

-- The windows in order, and which of them are taken when overlaps are skipped.
CREATE FUNCTION pg_temp.nearest(example int, only_seed int, k int, overlapping boolean) RETURNS SETOF windows LANGUAGE plpgsql AS $$
DECLARE
	w windows;
	taken windows[] := '{}';
BEGIN
	FOR w IN SELECT * FROM windows WHERE example_no = example AND seed = coalesce(only_seed, seed) ORDER BY distance, seed, start_pos LOOP
		CONTINUE WHEN NOT overlapping AND EXISTS (
			SELECT FROM unnest(taken) AS t WHERE t.seed = w.seed AND t.start_pos <= w.end_pos AND w.start_pos <= t.end_pos);
		taken := taken || w;
		RETURN NEXT w;
		EXIT WHEN cardinality(taken) = k;
	END LOOP;
END $$;
CREATE TEMP TABLE options AS SELECT * FROM unnest('{1,4,1000,NULL}'::int[]) AS k, unnest('{f,t}'::boolean[]) AS overlapping;
SELECT brute.differences(
	'SELECT seed, k, overlapping, ordinality, start_pos, end_pos, distance FROM samples, options, op_similar(s, p, k, NULL, overlapping) WITH ORDINALITY',
	'SELECT w.seed, k, overlapping, ordinality, start_pos, end_pos, distance FROM samples AS s, options, pg_temp.nearest(s.seed, s.seed, k, overlapping) WITH ORDINALITY AS w');
SELECT brute.differences($$SELECT k, overlapping, ordinality, series_no, start_pos, distance FROM options, op_similar_across(
		ARRAY(SELECT s FROM samples ORDER BY seed), (SELECT p FROM samples WHERE seed = 6), k, NULL, overlapping) WITH ORDINALITY$$,
	'SELECT k, overlapping, ordinality, seed, start_pos, distance FROM options, pg_temp.nearest(6, NULL, k, overlapping) WITH ORDINALITY');
SELECT brute.differences('SELECT seed, s <~> p FROM samples', 'SELECT seed, min(distance) FROM windows WHERE seed = example_no GROUP BY seed');
SELECT brute.differences('SELECT seed, start_pos, op_distance(op_shape(op_slice(s, start_pos, end_pos)), p) FROM samples JOIN windows USING (seed) WHERE seed = example_no',
	'SELECT seed, start_pos, distance FROM windows WHERE seed = example_no');

-- max_distance is inclusive, and at 0 the rows are op_match's.
SELECT brute.differences($$SELECT seed, bound, start_pos FROM samples JOIN (SELECT DISTINCT seed, distance AS bound FROM windows WHERE seed = example_no) AS x USING (seed),
		op_similar(s, p, NULL, bound, true)$$,
	$$SELECT DISTINCT a.seed, b.distance, a.start_pos FROM windows AS a JOIN windows AS b USING (seed, example_no) WHERE seed = example_no AND a.distance <= b.distance$$);
SELECT brute.differences('SELECT seed, o, start_pos, end_pos FROM samples, unnest(ARRAY[true, false]) AS o, op_similar(s, p, NULL, 0, o)',
	'SELECT seed, o, start_pos, end_pos FROM samples, unnest(ARRAY[true, false]) AS o, op_match(s, p, overlapping => o)');

SELECT series_no, start_pos, start_time FROM op_similar_across('[4:8]={NULL,"{}","{1@2024-01-01,2@2024-01-02}","{1}","{5,1,2}"}', '{1,2}');
SELECT '{1,NULL,2}'::opseries <~> '{1,2}' IS NULL, '{}'::opseries <~> '{1}' IS NULL, '{7}'::opseries <~> '{1}',
       (SELECT count(*) FROM op_similar(NULL, '{1}')), (SELECT count(*) FROM op_similar_across('{}', '{1}'));

SELECT op_downsample('{4@2024-01-01,1@2024-01-02,NULL@2024-01-03,NULL@2024-01-04,-2@2024-01-05}', 2), op_downsample('{}', 3),
       op_downsample('{3,1,2}', 2147483647);
SELECT brute.differences('SELECT seed, factor, op_downsample(brute.sample(seed, 300)::opseries, factor)::float8[] FROM samples, unnest(ARRAY[1, 2, 7, 130]) AS factor',
	$$SELECT seed, factor, ARRAY(SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY v) FROM unnest(brute.sample(seed, 300)) WITH ORDINALITY AS p (v, i)
	                             GROUP BY (i - 1) / factor ORDER BY (i - 1) / factor) FROM samples, unnest(ARRAY[1, 2, 7, 130]) AS factor$$);

SET opst.max_rows = 3;
SELECT count(*) FROM op_similar('{1,2,3,4}', '{1,2}', NULL, NULL, true);
SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_similar('{1,2,3,4}', '{1}', NULL)$$, $$op_similar('{1}', '{1}', 0)$$, $$op_similar('{1}', '{1}', 1, -0.1)$$,
	$$op_similar_across('{}', '{1}', 1, 'NaN')$$, $$op_similar('{1}', array_fill(1, '{4097}')::oppattern)$$,
	$$'{1}'::opseries <~> array_fill(1, '{4097}')::oppattern$$, $$op_distance('{1}', '{1,2}')$$, $$op_downsample('{1}', 0)$$]) AS call;
RESET opst.max_rows;

-- The main table is a few pages, and the series are in TOAST. A longer example costs more.
CREATE TABLE long AS SELECT id, op_slice(s, id * 7, id * 7 + 2999) AS s
FROM generate_series(1, 500) AS id, (SELECT brute.sample(2, 7000)::opseries AS s) AS noise;
ANALYZE long;
SELECT format('SELECT id FROM long ORDER BY s <~> %L, id LIMIT 3', op_shape(op_slice(s, 1, 256))) AS nearest FROM long WHERE id = 480 \gset
SET max_parallel_workers_per_gather = 2;
SELECT brute.plan(:'nearest') ~ 'Gather Merge.*Parallel Seq Scan', brute.plan('SELECT id FROM long ORDER BY id LIMIT 3') ~ 'Gather';
:nearest;
SELECT (brute.plan(:'nearest', 'FORMAT JSON')::jsonb->0->'Plan'->'Total Cost')::float8 >
       (brute.plan($$SELECT id FROM long ORDER BY s <~> '{1,2}' LIMIT 3$$, 'FORMAT JSON')::jsonb->0->'Plan'->'Total Cost')::float8 * 2;
DROP TABLE long;
