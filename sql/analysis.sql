\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
CREATE TEMP TABLE samples AS SELECT seed, vals, vals::opseries AS s FROM generate_series(1, 30) AS seed, brute.sample(seed, 60) AS vals;

SELECT op_turning_points(s, c) FROM (VALUES ('{1,2,3,3,2,2,5}'::opseries, 0), ('{1,5,4,6,0,1}', 1), ('{1,3,2,NULL,NULL,4,5,6}', 0),
	('{2,2,2}', 0), ('{7}', 0), ('{}', 0), ('{1@2024-01-01,3@2024-01-02,3@2024-01-03,2@2024-01-04}', 0)) AS cases (s, c);

-- A point turns if the values leave it by more than the change before passing it, and came to it
-- likewise or from the stretch's start. `way` is 1 for a peak and -1 for a trough.
CREATE FUNCTION pg_temp.turns(vals float8[], i int, change float8, way int) RETURNS boolean LANGUAGE sql AS $$
	SELECT (SELECT way * (vals[i] - vals[j]) > change FROM generate_series(i + 1, 61) AS j
	        WHERE (way * (vals[i] - vals[j]) BETWEEN 0 AND change) IS NOT TRUE ORDER BY j LIMIT 1)
	   AND (SELECT coalesce(way * (vals[i] - vals[j]) > change, true) FROM generate_series(0, i - 1) AS j
	        WHERE (way * (vals[i] - vals[j]) > 0 AND way * (vals[i] - vals[j]) <= change) IS NOT TRUE ORDER BY j DESC LIMIT 1) $$;
SELECT brute.differences($$SELECT seed, c, op_turning_points(s, c)::float8[] FROM samples, unnest('{0,1,4}'::float8[]) AS c$$,
	$$SELECT seed, c, ARRAY(SELECT vals[i] FROM generate_series(1, 60) AS i
		WHERE vals[i - 1] + vals[i] + vals[i + 1] IS NULL OR pg_temp.turns(vals, i, c, 1) OR pg_temp.turns(vals, i, c, -1))
	  FROM samples, unnest('{0,1,4}'::float8[]) AS c$$);

SELECT op_quantize('{0.29,0.31,-0.04,NULL,inf,1e308}', 0.1), op_quantize('{12@2024-01-01}', 5);
SELECT brute.differences('SELECT seed, op_quantize(s, 2.5)::float8[] FROM samples',
	'SELECT seed, ARRAY(SELECT round(v / 2.5) * 2.5 FROM unnest(vals) AS v) FROM samples');

SELECT op_mark_gaps('{1@2024-01-01,2@2024-01-02,3@2024-01-04,4@infinity}', '1 day'), op_mark_gaps('{}', '1 day');
CREATE TEMP TABLE uneven AS SELECT i, to_timestamp(sum(1 + brute.noise(5, i, 9)) OVER (ORDER BY i)) AS ts FROM generate_series(1, 9000) AS i;
SELECT brute.differences($$SELECT op_mark_gaps(opseries_agg(ts, i), '7 s')::float8[] FROM uneven$$,
	$$SELECT array_agg(v ORDER BY i, v NULLS FIRST) FROM (SELECT i, ts - lag(ts) OVER (ORDER BY i) AS step FROM uneven) AS x,
	  LATERAL (SELECT i::float8 UNION ALL SELECT NULL WHERE step > '7 s') AS points (v)$$);

SELECT * FROM op_next('{1,2,3,3,4,1,2,NULL,1,2}', '{1,2}');
SELECT brute.differences('SELECT seed, next_pattern::text, direction, support, confidence FROM samples, op_next(s, brute.pattern(vals, seed, 3)::oppattern)',
	$$SELECT seed, likeness, (ARRAY['fall', 'stay', 'rise'])[2 + sign(vals[start_pos + 3] - vals[start_pos + 2])], count(*),
	         count(*) / sum(count(*)) OVER (PARTITION BY seed)::float8
	  FROM samples, brute.windows(vals, 4) WHERE brute.ranks(vals[start_pos:start_pos + 2]) = brute.ranks(brute.pattern(vals, seed, 3))
	  GROUP BY 1, 2, 3$$);

CREATE TEMP TABLE shares AS
SELECT seed, n, likeness, count(*) AS support, count(*) / sum(count(*)) OVER (PARTITION BY seed, n)::float8 AS share
FROM samples, unnest('{1,2,5,16,17,60}'::int[]) AS n, brute.windows(vals, n) GROUP BY 1, 2, 3;
SELECT brute.differences($$SELECT seed, n, pattern::text, support, share FROM samples, unnest('{1,2,5,16,17,60}'::int[]) AS n, op_distribution(s, n)$$,
	'TABLE shares');
SELECT count(*) > 100, bool_and(abs(op_entropy(s, n) - bits) < 1e-9)
FROM samples JOIN (SELECT seed, n, -sum(share * ln(share)) / ln(2) AS bits FROM shares GROUP BY 1, 2) AS e USING (seed);
SELECT op_entropy('{1,2,1,2,1}', 2), op_entropy('{1,2}', 3) IS NULL, op_entropy('{}', 2147483647) IS NULL;

SELECT '<' || op_sparkline(s) || '>' FROM unnest(ARRAY['{1,3,2,4}'::oppattern::opseries, '{1,NULL,2}', '{5,5}', '{}', '{NULL}',
	'{-inf,0,1,inf}', '{-1e308,0,1e308}']) AS s;

-- A cell that is all gaps stays blank, though the lowest point has no other cell to go to.
SELECT '<' || op_sparkline(s, width) || '>' FROM (VALUES ('{0,9,NULL,NULL,5,5,5,5}'::opseries, 4), ('{5,5,NULL,NULL,0,9}', 3),
	('{5,5,0,9,NULL,NULL}', 3)) AS cases (s, width);

-- Shrinking keeps one spike, one dip beside it, and one gap, among 10,000 points.
CREATE TEMP TABLE spiky AS
SELECT opseries_agg(CASE WHEN i = 2500 THEN 100 WHEN i = 2501 THEN -100 WHEN i <> 7500 THEN 0 END) AS s FROM generate_series(1, 10000) AS i;
SELECT op_sparkline(s, 10), op_svg(s, '{2,3,1}', 10, 26) FROM spiky;
SELECT op_svg('{1,3,NULL,2}', NULL, 31, 16), op_svg('{}', '{1}', 1, 1), op_svg(NULL) IS NULL;
SELECT bool_and(char_length(op_sparkline(s, 25)) = 25 AND op_svg(s, '{1,2}') ~ '^<svg [^<>]*>(<(rect|path) [^<>]*/>)+</svg>$'
                AND op_svg(s) !~* 'nan|inf') FROM samples;

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_turning_points('{1}', -1)$$, $$op_turning_points('{1}', 'NaN')$$, $$op_quantize('{1}', 0)$$, $$op_quantize('{1}', 'inf')$$,
	$$op_mark_gaps('{1}', '1 s')$$, $$op_mark_gaps('{1@2024-01-01}', '0')$$, $$op_distribution('{1}', 0)$$, $$op_entropy('{1}', -1)$$,
	$$op_sparkline('{1}', 0)$$, $$op_svg('{1}', width => -1)$$, $$op_svg('{1}', height => 0)$$, $$op_svg('{1}', width => 10001)$$]) AS call;
