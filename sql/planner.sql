\pset format unaligned
\pset tuples_only on

-- Everything that is not both immutable and parallel safe.
SELECT proname, provolatile, proparallel FROM pg_proc p JOIN pg_depend d ON d.objid = p.oid AND d.deptype = 'e'
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'opst') AND (provolatile <> 'i' OR proparallel <> 's') ORDER BY 1;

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
