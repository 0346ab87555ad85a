\pset format unaligned
\pset tuples_only on

-- Figure 2 of the suffix tree paper lists the codes of these ten suffixes.
SELECT * FROM op_suffixes('{6,8,2,0,7,9,3,1,4,5}');
SELECT * FROM op_suffixes('{1,2,NULL,1,2,2}', '{4,3,1,1,NULL,6}', 'trend');
SELECT count(*) FROM op_suffixes('{1,2}', '{}');

CREATE TEMP TABLE cases AS
SELECT seed, relation, brute.sample(seed, 60) AS vals,
       CASE WHEN seed % 2 = 0 THEN ARRAY(SELECT 1 + brute.noise(seed, k, 60) FROM generate_series(1, 15) AS k) END AS positions
FROM generate_series(1, 15) AS seed, unnest('{order,trend}'::text[]) AS relation;
CREATE TEMP TABLE stretches AS
SELECT seed, relation, start, ARRAY(
	SELECT CASE WHEN relation = 'trend' THEN CASE WHEN i = start THEN 0 ELSE sign(vals[i] - vals[i - 1]) END
	       ELSE (SELECT 2 * count(*) FILTER (WHERE v < vals[i]) + (vals[i] = ANY (vals[start:i - 1]))::int
	             FROM unnest(vals[start:i - 1]) AS v) END
	FROM generate_series(start, coalesce(array_position(vals, NULL, start) - 1, 60)) AS i) AS letters
FROM cases, generate_series(1, 60) AS start WHERE vals[start] IS NOT NULL AND (positions IS NULL OR start = ANY (positions));
SELECT brute.differences('SELECT seed, relation, x.* FROM cases, op_suffixes(vals::opseries, positions, relation) AS x', $$
	SELECT seed, relation, number::int, start,
	       (SELECT count(*)::int FROM generate_series(1, cardinality(letters)) AS k WHERE letters[:k] = before[:k])
	FROM (SELECT *, row_number() OVER w AS number, lag(letters) OVER w AS before FROM stretches
	      WINDOW w AS (PARTITION BY seed, relation ORDER BY letters, start)) AS sorted$$);

-- On a flat series the later stretch ends first, and is alike to the next for all its length.
SELECT relation, count(*), bool_and(start_pos = 1000500 - 500 * suffix_no AND common_length = greatest(0, 500 * suffix_no - 999))
FROM unnest('{order,trend}'::text[]) AS relation,
     op_suffixes(array_fill(1, '{1000000}')::opseries, ARRAY(SELECT generate_series(500, 1000000, 500)), relation)
GROUP BY 1 ORDER BY 1;

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_suffixes('{1,2}', '{0}')$$, $$op_suffixes('{1,2}', '{3}')$$, $$op_suffixes('{1,2}', NULL, 'cartesian')$$]) AS call;
