\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- The papers' examples: two pairs that are alike, and the two peaks of a stock price.
SELECT '{5,2,7,5,1,4,9,4,5}'::opseries @> '{6,4,7,6,3,5,8,5,6}', '{4,2,5,5,1}'::opseries @> '{5,2,7,7,0}';
SELECT s @~ p, s @> p FROM CAST('{3,1,6,4,8,6,7,5,9}' AS opseries) s, CAST('{7,1,3,2,8,6,9,4,5}' AS oppattern) p;
SELECT * FROM op_match('{57,56,57,62,59,58,60,58,63,64,68,67,66,65}', '{1,2,5,4,3}');
SELECT op_count('{1,5,2}', '{3,4,1}', 'TREND'), op_count('{1,5,2}', '{3,4,1}', 'Order');

-- The leftmost of equal minima is the root, so a stay is like a rise under 'cartesian' alone.
SELECT r, op_count('{1,1}', '{1,2}', r), op_count('{1,1}', '{2,1}', r) FROM unnest('{order,cartesian,trend}'::text[]) r;

SELECT * FROM op_match('{1@2024-01-01,2@2024-01-02,3@2024-01-03,4@2024-01-04}', '{1,2}', overlapping => false);
SELECT op_count('{1,NULL,2}', '{1}'), op_count('{}', '{1}'), op_count('{1}', '{1,2}'),
       op_count('{-inf,-0,0,inf}', '{1,2,2,3}'), op_count(NULL, '{1}') IS NULL, op_count('{1}', NULL) IS NULL;
SELECT brute.error($$SELECT op_count('{1}', '{1}', 'similar')$$);

CREATE TEMP TABLE cases AS
SELECT seed, relation, vals::opseries AS s, pattern::oppattern AS p, cardinality(pattern) AS length,
       brute.matches(vals, pattern, relation) AS starts
FROM generate_series(1, 40) AS seed, unnest('{order,cartesian,trend}'::text[]) AS relation,
     brute.sample(seed, 110) AS vals,
     brute.pattern(vals, seed, CASE WHEN seed % 7 = 0 THEN 36 ELSE 1 + seed % 9 END) AS pattern;
CREATE FUNCTION pg_temp.wrong(simd text) RETURNS bigint LANGUAGE sql AS $$
	SELECT set_config('opst.simd', simd, true);
	SELECT count(*) FROM cases
	WHERE ARRAY(SELECT start_pos FROM op_match(s, p, relation) WHERE end_pos = start_pos + length - 1) <> starts
	   OR op_count(s, p, relation) <> cardinality(starts)
	   OR (relation = 'order' AND (s @> p) <> (starts <> '{}'))
	   OR (relation = 'cartesian' AND (s @~ p) <> (starts <> '{}'))
	   OR op_count(s, p, relation, false) <> (
			WITH RECURSIVE taken (start) AS (SELECT starts[1] UNION ALL
				SELECT (SELECT min(x) FROM unnest(starts) x WHERE x >= start + length) FROM taken WHERE start > 0)
			SELECT count(start) FROM taken) $$;
SELECT count(*) > 90 FROM cases WHERE starts <> '{}';
SELECT simd, pg_temp.wrong(simd) FROM unnest('{auto,avx512,avx2,scalar}'::text[]) AS simd;

-- A prepared pattern is dropped when a PL/pgSQL variable changes under the same call.
DO $$
DECLARE
	p oppattern;
BEGIN
	FOREACH p IN ARRAY '{"{1,2}","{2,1}"}'::oppattern[] LOOP
		RAISE NOTICE '% %', p, op_count('{1,2,3}', p);
	END LOOP;
END $$;

-- A long pattern on flat data: a quadratic method would not finish.
SELECT op_count(array_fill(1, '{2000000}')::opseries, array_fill(1, '{500000}')::oppattern, r)
FROM unnest('{order,cartesian,trend}'::text[]) AS r;
