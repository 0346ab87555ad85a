\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- The mining paper's running example.
SELECT * FROM op_closed('{1,2,4,4,2,5,5,1}', 2);
SELECT pattern FROM op_maximal('{1,2,4,4,2,5,5,1}', 2);
SELECT * FROM op_squares('{1,2,4,4,2,5,5,1}');

SELECT * FROM op_maximal_across(ARRAY[NULL, '{}', '{5,1}', '{1@2024-01-01,2@2024-01-02}', '{3,4,NULL,1,2}']::opseries[], 2);
SELECT * FROM op_squares('{1@2024-01-01,2@2024-01-02,5@2024-01-03,6@2024-01-04}');
SELECT count(*) FROM (SELECT pattern FROM op_closed(NULL, 2) UNION ALL SELECT pattern FROM op_closed('{}', 2)
	UNION ALL SELECT pattern FROM op_closed('{1,NULL}', 2) UNION ALL SELECT pattern FROM op_closed_across('{}', 2)
	UNION ALL SELECT pattern FROM op_closed('{1,1}', 9000000000)) AS none;

-- Each sample alone, and in collections of three.
CREATE TEMP TABLE samples AS SELECT seed, vals, vals::opseries AS s FROM generate_series(1, 21) AS seed, brute.sample(seed, 44) AS vals;
CREATE TEMP TABLE windows AS SELECT seed, length, w.* FROM samples, generate_series(1, 44) AS length, brute.windows(vals, length) AS w;
CREATE TEMP TABLE members AS SELECT seed AS id, 1 AS series_no, seed FROM samples UNION ALL SELECT -1 - seed % 7, (seed - 1) / 7 + 1, seed FROM samples;
CREATE TEMP TABLE supports AS
SELECT id, series_no, length, start_pos, likeness, count(*) OVER (PARTITION BY id, likeness) AS support FROM members JOIN windows USING (seed);
CREATE TEMP TABLE expected AS
SELECT w.id, t, w.likeness, w.length, w.support, coalesce(max(e.support) FILTER (WHERE e.support >= t), 0) AS extension_support,
       (min(ARRAY[w.series_no, w.start_pos]))[2] AS start_pos, min(w.series_no) AS series_no, count(DISTINCT w.series_no)::int AS series_count
FROM supports w CROSS JOIN unnest('{2,3,7}'::int[]) AS t CROSS JOIN generate_series(0, 1) AS side
LEFT JOIN supports e ON (e.id, e.series_no, e.length, e.start_pos) = (w.id, w.series_no, w.length + 1, w.start_pos - side)
WHERE w.support >= t GROUP BY 1, 2, 3, 4, 5;
CREATE TEMP TABLE collections AS SELECT id, array_agg(s ORDER BY series_no) AS many FROM members JOIN samples USING (seed) GROUP BY 1;
CREATE TEMP TABLE kinds (kind, test) AS
VALUES ('frequent', 'true'), ('closed', 'extension_support < support'), ('maximal', 'extension_support = 0');

SELECT kind, brute.differences(
	format($$SELECT id, t, pattern::text, length, support, extension_support, start_pos, series_no, series_count
	         FROM collections, unnest('{2,3,7}'::int[]) AS t, op_%s_across(many, t)$$, kind),
	'SELECT * FROM expected WHERE ' || test) FROM kinds;
SELECT kind, brute.differences(
	format($$SELECT seed, t, pattern::text, length, support, extension_support, start_pos
	         FROM samples, unnest('{2,3,7}'::int[]) AS t, op_%s(s, t, %s)$$, kind, bounds),
	format('SELECT id, t, likeness, length, support, extension_support, start_pos FROM expected WHERE id > 0 AND %s AND %s', test, kept))
FROM kinds, (VALUES ('NULL, NULL', 'true'), ('3, 18', 'length BETWEEN 3 AND 18')) AS lengths (bounds, kept);

-- One stored result answers every higher threshold.
SELECT brute.differences('SELECT seed, pattern::text FROM samples, op_closed(s, 2) WHERE support >= 7 AND extension_support < 7',
	'SELECT id, likeness FROM expected WHERE id > 0 AND t = 7 AND extension_support = 0');

CREATE TEMP TABLE squares AS
SELECT a.seed, a.start_pos, a.length FROM windows a
JOIN windows b ON (b.seed, b.likeness, b.start_pos) = (a.seed, a.likeness, a.start_pos + a.length);
SELECT brute.differences('SELECT seed, start_pos, half_length FROM samples, op_squares(s, NULL)', 'TABLE squares');
SELECT brute.differences('SELECT seed, start_pos, half_length FROM samples, op_squares(s, max_half => 17)',
	'SELECT * FROM squares WHERE length BETWEEN 2 AND 17');
SELECT brute.differences('SELECT seed, half_length, (seed, start_pos, half_length) IN (TABLE squares) FROM samples, op_square_lengths(s)',
	'SELECT DISTINCT seed, length, true FROM squares');

-- Flat and rising series of n points have one closed pattern of each length below n.
SELECT count(*), count(pattern), bool_and(support = 200001 - length)
FROM unnest(ARRAY[array_fill(1, '{200000}')::opseries, (SELECT opseries_agg(i) FROM generate_series(1, 200000) i)])
     WITH ORDINALITY AS series (s, number), op_closed(s, 2) GROUP BY number;
SELECT count(*) FROM op_square_lengths(array_fill(1, '{200000}')::opseries);

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_maximal('{1}', 1)$$, $$op_closed_across('{}', -5)$$, $$op_frequent_across('{{"{1}"}}', 2)$$]) AS call;
