\pset format unaligned
\pset tuples_only on

-- A function that returns rows leaves nothing in the executor, in FROM or in the select list.
CREATE TEMP TABLE many AS SELECT id, ARRAY[1, 2, 3, 1, 2, 3, id]::opseries AS s FROM generate_series(1, 4000) AS id;
CREATE FUNCTION pg_temp.held(mark int) RETURNS numeric VOLATILE LANGUAGE sql AS $$
	SELECT sum(used_bytes) FROM pg_backend_memory_contexts WHERE name = 'ExecutorState' $$;
CREATE FUNCTION pg_temp.growth(form text, call text) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
	growth numeric;
BEGIN
	EXECUTE format('SELECT max(held) - min(held) FROM (
		SELECT CASE WHEN id IN (1000, 4000) THEN pg_temp.held(id) END AS held FROM %s) AS x', format(form, call)) INTO growth;
	RETURN growth;
END $$;
SELECT call, bool_and(pg_temp.growth(form, call) < 20000)
FROM unnest(ARRAY[$$op_match(s, '{1,2}')$$, 'op_points(s)', $$op_match_any(s, '{"{1,2}"}')$$, 'op_closed(s, 2)',
	'op_maximal_across(ARRAY[s], 2)', 'op_squares(s)', 'op_square_lengths(s)', 'op_suffixes(s)', $$op_next(s, '{1}')$$,
	'op_distribution(s, 2)', $$op_match_tree('{NULL}', ARRAY[id], '{"{1}"}')$$]) AS call,
     unnest(ARRAY['many, %s', '(SELECT id, %s FROM many) AS listed']) AS form
GROUP BY 1 ORDER BY 1;

-- Each call is charged for itself, whatever the others in its row hold or return.
CREATE TEMP TABLE noise AS SELECT s, op_shape(s) AS p, s::text AS words
FROM (SELECT opseries_agg(brute.noise(1, i, 1000000) / 7::float8) AS s FROM generate_series(1, 200000) AS i) AS made;
SET opst.memory_limit = '8MB';
SELECT call, brute.error(format('SELECT %s FROM noise', array_to_string(array_fill(call, '{6}'), ', ')))
FROM unnest(ARRAY['op_entropy(s, 3)', 'op_quantize(s, 1)', 'op_turning_points(s)', 'op_shape(s)', 's::float8[]',
	'words::opseries', 'op_distribution(s, 3)', 'op_slice(s, 2, NULL), op_count(s, p), oppattern_hash(p), p = p']) AS call;
RESET opst.memory_limit;

-- Patterns that take turns at one call give what each gives alone, with room to keep them all or not.
CREATE TEMP TABLE samples AS SELECT seed, vals, vals::opseries AS s, pattern, pattern::oppattern AS p
FROM generate_series(1, 90) AS seed, brute.sample(seed, 5 + seed % 30) AS vals, brute.pattern(vals, seed, 2 + seed % 7) AS pattern;
CREATE TEMP TABLE counted AS SELECT a.seed AS a, b.seed AS b, relation, cardinality(brute.matches(a.vals, b.pattern, relation)) AS n
FROM samples AS a, samples AS b, unnest('{order,trend}'::text[]) AS relation WHERE a.seed % 11 = 0;
CREATE TEMP VIEW wrong AS
SELECT brute.differences($$SELECT a.seed, b.seed, relation, op_count(a.s, b.p, relation)::int
	FROM samples AS a, samples AS b, unnest('{order,trend}'::text[]) AS relation WHERE a.seed % 11 = 0$$, 'TABLE counted')
UNION ALL SELECT brute.differences($$SELECT seed, k FROM samples, generate_series(0, 29) AS k
	WHERE seed % 11 = 0 AND s @> ANY (ARRAY(SELECT p FROM samples WHERE seed % 30 = k))$$,
	$$SELECT DISTINCT a, b % 30 FROM counted WHERE relation = 'order' AND n > 0$$);
TABLE wrong;
SET work_mem = '64kB';
TABLE wrong;
SELECT s, s @> ANY ('{"{1,2,3}","{2,1}"}') FROM unnest('{"{1,2}","{2,1}","{1,2,3}","{1,1,2}"}'::opseries[]) AS s;
