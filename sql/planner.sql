\pset format unaligned
\pset tuples_only on

-- Everything that is not both immutable and parallel safe.
SELECT proname, provolatile, proparallel FROM pg_proc p JOIN pg_depend d ON d.objid = p.oid AND d.deptype = 'e'
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'opst') AND (provolatile <> 'i' OR proparallel <> 's') ORDER BY 1;

-- Every object that psql can list has a description.
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'opst')
  AND classid = ANY ('{pg_proc,pg_operator,pg_am}'::regclass[]) AND obj_description(objid, classid::regclass::name) IS NULL;

-- The main table is one page; the series are in TOAST.
CREATE TABLE toasted AS SELECT id, opseries_agg(brute.noise(id, i, 100000)) AS s
FROM generate_series(1, 100) AS id, generate_series(1, 5000) AS i GROUP BY id;
ANALYZE toasted;
CREATE FUNCTION pg_temp.estimate(query text, what text) RETURNS float8 LANGUAGE sql AS
$$ SELECT (brute.plan(query, 'FORMAT JSON')::jsonb->0->'Plan'->>what)::float8 $$;
SELECT pg_temp.estimate($$SELECT op_count(s, '{1,2}') FROM toasted$$, 'Total Cost') > 50 * pg_temp.estimate('SELECT id FROM toasted', 'Total Cost');
SELECT pg_temp.estimate(format('SELECT id FROM toasted WHERE s @> %L', p), 'Plan Rows')
FROM unnest(ARRAY['{1,2}', '{5,9,1,7,3,11,2,12,6,10,4,8,13,6.5}']) AS p;
SELECT pg_temp.estimate($$SELECT * FROM op_points('{1,2,3}')$$, 'Plan Rows'),
       pg_temp.estimate('SELECT length FROM toasted, op_closed(s, 2)', 'Plan Rows')
       > 20 * pg_temp.estimate('SELECT length FROM toasted, op_closed(s, 100)', 'Plan Rows');

-- Row estimates are within ten times the truth.
CREATE DOMAIN signal AS opseries CHECK (op_length(VALUE) > 0);
CREATE TABLE walks AS SELECT i / 30000 AS id, to_timestamp(i) AS ts, sum(brute.noise(1, i, 201) - 100) OVER (ORDER BY i) AS value
FROM generate_series(0, 299999) AS i;
CREATE TABLE long (id int, s signal) PARTITION BY HASH (id);
CREATE TABLE long_0 PARTITION OF long FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE long_1 PARTITION OF long FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO long SELECT id, opseries_agg(ts, value) FROM walks GROUP BY id;
CREATE TABLE short AS SELECT opseries_agg(value / 7::float8) AS s FROM walks WHERE id = 0 GROUP BY date_bin('10 s', ts, 'epoch');
CREATE INDEX long_idx ON long USING opst (s);
ANALYZE walks, long, short;
SELECT query, planned / actual BETWEEN 0.1 AND 10
FROM unnest(ARRAY['long, op_points(s)', 'short, op_points(s)', 'long, op_points(op_slice(s, 1, 50))',
	$$long, op_match(s, '{4,2,3,1,5}')$$, $$long, op_match(s, '{7,1,6,2,5,3,4}', 'trend')$$,
	$$long, op_match(op_quantize(s, 2), '{3,1,4,2,5}', 'cartesian', false)$$,
	$$long, op_match_any(s, '{"{1,2}","{2,1}","{7,1,6,2,5,3,4}"}', 'trend')$$,
	'long, op_distribution(s, 3)', 'long, op_distribution(s, 9)', 'long, op_closed(s, 10)', 'long, op_frequent(s, 10, 1, 3)',
	'long, op_squares(s)', 'op_maximal_across((SELECT array_agg(s::opseries) FROM long), 10)',
	'op_closed_across(ARRAY(SELECT s FROM long), 10)', 'op_maximal((SELECT opseries_agg(ts, value) FROM walks), 10)',
	'(SELECT array_agg(s) AS many FROM long) AS x, op_maximal_across(many, 10)',
	'(SELECT opseries_agg(ts, value) AS s FROM walks GROUP BY id) AS x, op_points(s)',
	'(WITH x AS MATERIALIZED (TABLE long) SELECT FROM x, op_points(s)) AS y',
	$$op_search('long_idx', '{1,2,3}')$$]) AS query,
     pg_temp.estimate('SELECT FROM ' || query, 'Plan Rows') AS planned,
     CAST(brute.plan('SELECT FROM ' || query, 'ANALYZE, FORMAT JSON')::jsonb->0->'Plan'->>'Actual Rows' AS float8) AS actual;
DROP TABLE walks, long, short;
DROP DOMAIN signal;

-- At default settings a rare shape takes the index, and a sparse one knows that short shapes gain little.
CREATE INDEX ON toasted USING opst (s);
SELECT brute.plan(format('SELECT id FROM toasted WHERE s @> %L', p)) ~ 'Bitmap Index Scan'
FROM unnest(ARRAY['{5,9,1,7,3,11,2,12,6,10,4,8}', '{1,2}']) AS p;
ALTER INDEX toasted_s_idx SET (stride = 8);
REINDEX INDEX toasted_s_idx;
SET enable_seqscan = off;
SELECT 5 * pg_temp.estimate(format('SELECT id FROM toasted WHERE s @> %L', brute.sample(2, 24)), 'Startup Cost')
       < pg_temp.estimate(format('SELECT id FROM toasted WHERE s @> %L', brute.sample(2, 7)), 'Startup Cost');
DROP TABLE toasted;
