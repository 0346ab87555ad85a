-- Released calls whose arguments are parsed anew, and which a new form could make ambiguous.
SELECT opseries('{2024-01-01,2024-01-02}', '{1,2}'), opseries(NULL, NULL), opseries('{2024-01-01}', ARRAY[1]),
       opseries(ARRAY[date '2024-01-01'], ARRAY[1.5]), opseries(ARRAY[timestamp '2024-01-01'], '{1}'),
       opseries(ARRAY[timestamptz '2024-01-01'], ARRAY[1::bigint]), opseries(vals => ARRAY[1::real], times => '{2024-01-01}');
SELECT opseries_agg('2024-01-01', 1), opseries_agg(date '2024-01-01', 1.5), opseries_agg(timestamp '2024-01-01', 1::bigint),
       opseries_agg(timestamp '2024-01-01', '1'), opseries_agg('1'), opseries_agg(1::smallint), opseries_agg(NULL);
SELECT op_mark_gaps('{1@2024-01-01,2@2024-01-03}', '1 day'), op_svg('{1,2}'), op_svg('{1,2}', '{1,2}'),
       op_svg('{1,2}', NULL, 30), op_svg('{1,2}', '{1,2}', 30, 20), op_svg('{1,2}', width => 30);
SELECT * FROM op_match_tree('{NULL,1}', ARRAY[1, 2], '{"{1,2}"}'), op_match_tree('{NULL,1}', '{1,2}', '{"{1,2}"}', 'order') AS again;
PREPARE untyped AS SELECT opseries($1, $2);
EXECUTE untyped('{2024-01-01}', '{1}');
EXECUTE untyped(ARRAY[timestamptz '2024-01-01'], ARRAY[1.5]);
EXECUTE untyped(ARRAY[date '2024-01-01'], ARRAY[1]);
SET opst.memory_limit = '1GB';
SET opst.max_rows = 0;
SET opst.simd = scalar;
SET opst.set_method = shifts;
