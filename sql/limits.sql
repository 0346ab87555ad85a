\pset format unaligned
\pset tuples_only on
SELECT name, setting, unit, context FROM pg_settings WHERE name LIKE 'opst.%' AND op_length('{}') = 0 ORDER BY 1;
CREATE TEMP TABLE flat AS SELECT array_fill(1, '{1048576}')::opseries AS s;

-- The greatest series is made, and one point more is refused.
CREATE TEMP TABLE greatest AS
WITH RECURSIVE doubled (s) AS (TABLE flat UNION ALL SELECT s || s FROM doubled WHERE op_length(s) < 2 ^ 25)
SELECT s FROM doubled WHERE op_length(s) = 2 ^ 25;
SELECT op_length(s), brute.error($$SELECT s || '{1}' FROM greatest$$) FROM greatest;

-- A refusal names what is needed by then.
SET opst.memory_limit = '4MB';
SELECT brute.error('SELECT count(*) FROM flat, ' || call) FROM unnest(ARRAY[
	'op_closed(s, 2)', 'op_maximal_across(ARRAY[s, s], 2)', 'op_squares(s)', 'op_square_lengths(s)', 'op_suffixes(s)',
	'op_suffixes(s, NULL, ''trend'')', 'op_entropy(s, 3)', 'op_quantize(s, 1)']) AS call;
-- Scans and output need no more than a few blocks.
SET opst.memory_limit = '64kB';
SELECT op_count(s, '{1,1}'), length(s::text), length(opseries_send(s)) FROM flat;
RESET opst.memory_limit;

-- Six points have 4 squares with halves of 2 or more, and 5 frequent patterns.
SELECT brute.error('SELECT op_squares(s) FROM flat');
SET opst.max_rows = 4;
SELECT count(*), brute.error($$SELECT op_frequent('{1,1,1,1,1,1}', 2)$$) FROM op_squares('{1,1,1,1,1,1}');
SELECT brute.error($$SELECT op_frequent_across('{"{1,1,1,1,1,1}"}', 2)$$);
SET opst.max_rows = 0;
SELECT count(*) FROM op_frequent('{1,1,1,1,1,1}', 2);
RESET opst.max_rows;

CREATE ROLE regress_opst_user;
SET ROLE regress_opst_user;
SELECT brute.error($$SET opst.memory_limit = '1TB'$$), brute.error('SET opst.simd = scalar');
RESET ROLE;
DROP ROLE regress_opst_user;
