\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = ISO;
CREATE TEMP TABLE samples AS SELECT seed, vals, vals::opseries AS s
FROM generate_series(1, 31) AS seed, brute.sample(seed, CASE seed WHEN 30 THEN 9000 WHEN 31 THEN 4500 ELSE 70 END) AS vals;
INSERT INTO samples VALUES (32, '{1,4,2,6,3,5,1,4,1,6,3,5,1}', '{1,4,2,6,3,5,1,4,1,6,3,5,1}');
CREATE TEMP TABLE points AS SELECT seed, pos::int, v FROM samples, unnest(vals) WITH ORDINALITY AS u (v, pos);

-- Runs, against gaps and islands.
SELECT * FROM op_runs('{1@2024-01-01,2@2024-01-02,3@2024-01-03,3@2024-01-04,NULL@2024-01-05,inf@2024-01-06,inf@2024-01-07,0@2024-01-08}');
SELECT count(*) FROM unnest('{"{}","{1}","{1,NULL,2}"}'::opseries[]) AS s, op_runs(s, 1);
SELECT brute.differences($$SELECT n, seed, direction, start_pos, end_pos, start_value, end_value FROM samples, unnest('{2,3,6}'::int[]) AS n, op_runs(s, n)$$, $$
	SELECT n, seed, (ARRAY['fall', 'stay', 'rise'])[2 + step], min(pos), max(pos) + 1, (array_agg(v ORDER BY pos))[1], (array_agg(next ORDER BY pos DESC))[1]
	FROM (SELECT *, pos - row_number() OVER (PARTITION BY seed, step ORDER BY pos) AS island
	      FROM (SELECT *, lead(v) OVER w AS next, sign(lead(v) OVER w - v) AS step FROM points WINDOW w AS (PARTITION BY seed ORDER BY pos)) AS steps
	      WHERE step IS NOT NULL) AS islands, unnest('{2,3,6}'::int[]) AS n
	GROUP BY n, seed, step, island HAVING count(*) + 1 >= n$$);

-- Swings. The brute force looks back over each stretch from every point, in numeric.
SELECT s, c, r, ARRAY(SELECT concat_ws(' ', pos, kind, confirmed) FROM op_swings(s, c, r))
FROM (VALUES ('{100,99.9,110,120}'::opseries, 4::float8, false), ('{1,2,1}', 4, false), ('{1.00,1.10,1.00}', 0.10, false), ('{1.00,1.10,0.99}', 0.10, true),
	('{3,3,1,1,NULL,1,2}', 0, false), ('{0,0,1,inf,1,-inf,0}', 0.5, true), ('{-10,-9,-8.9}', 0.1, true), ('{}', 1, true)) AS cases (s, c, r);
CREATE FUNCTION pg_temp.swings(v numeric[], change numeric, relative boolean) RETURNS TABLE (pos int, kind text, confirmed boolean) LANGUAGE plpgsql AS $$
DECLARE
	since int := 1;
	ways int[] := '{1,-1}';
	way int;
BEGIN
	FOR now IN 1 .. cardinality(v) + 1 LOOP
		FOREACH way IN ARRAY ways LOOP
			pos := (SELECT i FROM generate_series(since, now - 1) AS i ORDER BY way * v[i] DESC, i LIMIT 1);
			kind := CASE way WHEN 1 THEN 'peak' ELSE 'trough' END;
			confirmed := coalesce(way * (v[pos] - v[now]) > change * CASE WHEN relative THEN abs(v[pos]) ELSE 1 END, false);
			CONTINUE WHEN NOT (confirmed OR v[now] IS NULL AND cardinality(ways) = 1);
			RETURN NEXT;
			since := pos + 1;
			ways := ARRAY[-way];
			EXIT;
		END LOOP;
		IF v[now] IS NULL THEN
			since := now + 1;
			ways := '{1,-1}';
		END IF;
	END LOOP;
END $$;

-- Many differences equal the threshold. The units take the exact test through integers and through numeric.
CREATE TEMP TABLE prices AS
SELECT seed, unit, ARRAY(SELECT (nullif(brute.noise(seed, i, 13), 12) + (ARRAY[10, -5, -20, 95])[seed % 4 + 1]) * unit FROM generate_series(1, 60) AS i) AS v
FROM generate_series(1, 12) AS seed, unnest('{0.1,0.07,1.1e-20,3e200}'::numeric[]) AS unit;
CREATE TEMP VIEW thresholds AS SELECT prices.*, change, relative
FROM prices, LATERAL (VALUES (0, false), (3 * unit, false), (0, true), (0.05, true), (0.1, true), (0.25, true), (2, true)) AS t (change, relative);
SELECT brute.differences('SELECT seed, unit, change, relative, pos, value, kind, confirmed FROM thresholds, op_swings(v::float8[]::opseries, change::float8, relative)',
	'SELECT seed, unit, change, relative, pos, v[pos]::float8, kind, confirmed FROM thresholds, pg_temp.swings(v, change, relative)');

-- Rules, against the same comparisons in SQL.
SELECT * FROM op_match_rule('{1@2024-01-01,2@2024-01-02,5@2024-01-03,2@2024-01-04,2@2024-01-05,9@2024-01-06}', 'a < c, b < c, c > d, c > e');
CREATE TEMP TABLE rules (rule text, points int, test text);
INSERT INTO rules VALUES ('V', 3, 'a > b AND b < c'), (' PEAK ', 3, 'a < b AND b > c'),
	('w', 5, 'a > b AND b < c AND c > d AND d < e AND c < a AND c < e'), ('M', 5, 'a < b AND b > c AND c < d AND d > e AND c > a AND c > e'),
	('Head  and shoulders', 7, 'b > a AND b > c AND f > e AND f > g AND d > greatest(b, f) AND greatest(a, g) < least(c, e)'),
	('inverse head and shoulders', 7, 'b < a AND b < c AND f < e AND f < g AND d < least(b, f) AND least(a, g) > greatest(c, e)'),
	('A<=B=c AND d>=a, and b<g', 7, 'a <= b AND b = c AND d >= a AND b < g'), ('b <= d <= b', 4, 'b = d'), ('c = c', 3, 'true'), (U&'\FEFFa\00A0<\00A0b', 2, 'a < b');
CREATE FUNCTION pg_temp.holds(test text, points int) RETURNS TABLE (seed int, pos int, vals float8[]) LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format('SELECT seed, pos, w FROM (SELECT seed, pos, array_agg(v) OVER (PARTITION BY seed ORDER BY pos ROWS BETWEEN 0 PRECEDING AND %s - 1 FOLLOWING) AS w FROM points) AS x,
		LATERAL (VALUES (w[1], w[2], w[3], w[4], w[5], w[6], w[7])) AS letters (a, b, c, d, e, f, g) WHERE cardinality(array_remove(w, NULL)) = %1$s AND %s', points, test);
END $$;
SELECT rule, brute.differences(format('SELECT seed, start_pos, end_pos, m.vals FROM samples, op_match_rule(s, %L) AS m', rule),
	format('SELECT seed, pos, pos + %s - 1, vals FROM pg_temp.holds(%L, %1$s)', points, test)) FROM rules;
SELECT array_agg(start_pos) FROM op_match_rule('{1,2,3,4,5,6,7,8}', 'a < c', overlapping => false);

-- Permutation entropy, first Bandt and Pompe's own example. The numbers of shapes with ties are the ordered Bell numbers.
SELECT op_permutation_entropy('{4,7,9,10,6,11,3}', 2, "normalize" => false)::numeric(4, 3), op_permutation_entropy('{4,7,9,10,6,11,3}', "normalize" => false)::numeric(4, 3);
SELECT op_permutation_entropy('{1,1,1,1}'), op_permutation_entropy('{1,2}', 1), op_permutation_entropy('{1,2,3}', 2, 3) IS NULL,
	op_permutation_entropy('{1,NULL,2}', 2, 2), op_permutation_entropy('{1,NULL,2}', 2) IS NULL, op_permutation_entropy('{1}', 2147483647, 2147483647) IS NULL;
CREATE TEMP TABLE entropies AS
SELECT seed, n, delay, ties, shapes, -sum(share * ln(share)) / ln(2) AS bits
FROM (SELECT seed, n, delay, ties, shapes, count(*) / sum(count(*)) OVER (PARTITION BY seed, n, delay, ties)::float8 AS share
      FROM (VALUES (2, 1, 3), (3, 2, 13), (5, 3, 541), (7, 2, 47293), (8, 1, 545835), (22, 2, 2574844419803190384544203)) AS sizes (n, delay, bell),
           LATERAL (VALUES ('keep', bell), ('position', factorial(n))) AS rules (ties, shapes), points AS p JOIN (SELECT seed, vals || '{}' AS vals FROM samples OFFSET 0) AS unpacked USING (seed),
           LATERAL (SELECT CASE ties WHEN 'keep' THEN brute.ranks(array_agg(vals[pos + k * delay] ORDER BY k)) ELSE array_agg(k ORDER BY vals[pos + k * delay], k) END AS shape
                    FROM generate_series(0, n - 1) AS k HAVING count(vals[pos + k * delay]) = n) AS windows
      WHERE seed < 13 OR seed = 30 AND n = 7 GROUP BY seed, n, delay, ties, shapes, shape) AS shares
GROUP BY 1, 2, 3, 4, 5;
SELECT count(*) > 100, count(*) FILTER (WHERE (abs(op_permutation_entropy(s, n, delay, false, ties) - bits) < 1e-9
	AND abs(op_permutation_entropy(s, n, delay, ties => ties) * log(2, shapes) - bits) < 1e-9) IS NOT TRUE)
FROM entropies JOIN samples USING (seed);

SELECT brute.error(format($$SELECT op_match_rule('{}', %L)$$, rule))
FROM unnest(ARRAY['', 'a', 'a <', 'a < 5', 'ab < c', 'a <> b', 'a == b', 'a < b or b < c', 'a < b,', 'head and', 'é < b', 'a < a', 'a < b <= c, c <= a', 'a = b = c, a > c']) AS rule;
SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[$$op_runs('{1}', 0)$$, $$op_swings('{1}', -1)$$, $$op_swings('{1}', 'NaN')$$,
	$$op_permutation_entropy('{1}', 0)$$, $$op_permutation_entropy('{1}', 3, 0)$$, $$op_permutation_entropy('{1}', ties => 'drop')$$]) AS call;
SELECT op_match_rule('{}', 'a < b or b < c');
SELECT op_count('{1}', 'W');
SELECT 'a < b'::oppattern;
