\pset format unaligned
\pset tuples_only on

-- A repeated pattern is reported under each number; a NULL or a long one matches nothing.
SELECT * FROM op_match_any('{1,3,2,4}', '{"{1,2}",NULL,"{5,6}","{1,2,3,4,5}","{1,3,2}"}');
SELECT op_counts('{1,3,2,4}', '{"{1,2}",NULL,"{5,6}","{1,2,3,4,5}","{1,3,2}"}'), op_counts('{1}', '{}');

-- The multiple-matching paper's example: equal prefix ranks do not make windows alike.
SELECT op_counts('{10,20,20}', '{"{10,30,20}","{1,2,2}"}'), op_counts('{20,25,15,30,20}', '{"{2,3,1,4,2}"}');

CREATE TEMP TABLE cases AS
SELECT seed, relation, k, vals::opseries AS s, pattern::oppattern AS p, brute.matches(vals, pattern, relation) AS starts
FROM generate_series(1, 10) AS seed, unnest('{order,cartesian,trend}'::text[]) AS relation, brute.sample(seed, 70) AS vals,
     unnest('{1,3,3,5,10,18,34,80}'::int[]) WITH ORDINALITY AS lengths (length, k),
     brute.pattern(vals, seed, length) AS pattern;
CREATE TEMP TABLE sets AS
SELECT seed, relation, s, array_agg(p ORDER BY k) AS patterns, array_agg(cardinality(starts)::bigint ORDER BY k) AS counts
FROM cases GROUP BY 1, 2, 3;
CREATE FUNCTION pg_temp.wrong(method text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT set_config('opst.set_method', method, true);
	SELECT brute.differences('SELECT seed, relation, pattern_no::bigint, start_pos FROM sets, op_match_any(s, patterns, relation)',
		'SELECT seed, relation, k, unnest(starts) FROM cases')
	UNION ALL SELECT seed::text FROM sets WHERE op_counts(s, patterns, relation) <> counts $$;
SELECT pg_temp.wrong(method) FROM unnest('{auto,kernels,shifts,fingerprints}'::text[]) AS method;

-- Flat data and long flat patterns stay linear by every method.
CREATE FUNCTION pg_temp.flat(method text) RETURNS bigint[] LANGUAGE sql AS $$
	SELECT set_config('opst.set_method', method, true);
	SELECT op_counts(array_fill(1, '{1000000}')::opseries,
		ARRAY[array_fill(1, '{200000}')::oppattern, (array_fill(1, '{100000}') || 2)::oppattern, '{1,1}']) $$;
SELECT pg_temp.flat(method) FROM unnest('{auto,kernels,shifts,fingerprints}'::text[]) AS method;

-- Trees. The position heap paper's string, as a chain.
SELECT * FROM op_match_tree('{NULL,1,2,3,4,5,6,7,8,9,10,11,12,13}', '{2,6,4,2,7,5,8,4,3,6,5,7,4,1}', '{"{1,3,2,4}"}', 'cartesian');
-- Nodes in any order, and the tie rule read from root to leaf.
SELECT * FROM op_match_tree('{3,3,NULL,3}', '{5,4,5,6}', '{"{1,2}","{2,1}"}', 'cartesian');

CREATE TEMP TABLE forests AS
SELECT seed, relation, brute.sample(seed, 80) AS vals,
       ARRAY(SELECT CASE WHEN i < 80 THEN least(80, i + 1 + brute.noise(seed, i, 9) / 8 * brute.noise(seed, -i, 9)) END
             FROM generate_series(1, 80) AS i) AS parents
FROM generate_series(1, 10) AS seed, unnest('{order,cartesian}'::text[]) AS relation;
CREATE TEMP TABLE paths AS
WITH RECURSIVE up (seed, relation, node, top, path) AS (
	SELECT seed, relation, i, i, ARRAY[vals[i]] FROM forests, generate_series(1, 80) AS i UNION ALL
	SELECT seed, relation, node, parents[top], vals[parents[top]] || path
	FROM up JOIN forests USING (seed, relation) WHERE parents[top] IS NOT NULL)
SELECT seed, relation, node, path, brute.likeness(path, relation) FROM up WHERE cardinality(path) IN (2, 5, 34);
SELECT brute.differences(
	$$SELECT seed, relation, p.node, p.path, end_node FROM forests JOIN paths p USING (seed, relation),
		op_match_tree(parents, vals, ARRAY[CASE WHEN likeness IS NOT NULL THEN path::oppattern END], relation) WHERE node < 6$$,
	$$SELECT seed, relation, p.node, p.path, q.node FROM paths p JOIN paths q USING (seed, relation, likeness) WHERE p.node < 6$$);

-- A flat chain of a million nodes.
SELECT pattern_no, count(*) FROM op_match_tree(ARRAY(SELECT nullif(i, 0) FROM generate_series(0, 999999) AS i),
	array_fill(1, '{1000000}'), ARRAY['{1,1,1}', array_fill(1, '{300000}')::oppattern]) GROUP BY 1 ORDER BY 1;

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_match_tree('{NULL,3,4,3}', '{1,2,3,4}', '{"{1}"}')$$, $$op_match_tree('{1}', '{1}', '{"{1}"}')$$,
	$$op_match_tree('{NULL,3}', '{1,2}', '{"{1}"}')$$, $$op_match_tree('{NULL,0}', '{1,2}', '{"{1}"}')$$,
	$$op_match_tree('{NULL}', '{1,2}', '{"{1}"}')$$, $$op_match_tree('{NULL}', '{1}', '{"{1}"}', 'trend')$$,
	$$op_counts('{1}', '{{"{1}"}}')$$, $$op_counts('{1}', '{}', 'near')$$]) AS call;

-- Subscripts are the node numbers.
SELECT * FROM op_match_tree('[0:2]={NULL,0,1}', '[0:2]={1,3,2}', '{"{1,3,2}"}');
SELECT * FROM op_match_tree('[-5:-3]={-4,NULL,-5}', '{3,1,2}'::bigint[], '{"{1,3,2}","{1,2}"}');
SELECT brute.error(format($$SELECT op_match_tree(%L, '{1,2}', '{"{1}"}')$$, parents))
FROM unnest(ARRAY['[0:1]={NULL,2}', '[7:8]={7,NULL}']) AS parents;
