-- The tour that "make demo" prints.
\set QUIET on
\pset footer off
\echo 'The table "readings" has a week of (sensor, ts, value) rows. One series for each sensor:'
\timing on
CREATE TABLE sensors AS SELECT sensor, opseries_agg(ts, value) AS s FROM readings GROUP BY sensor;
SELECT sensor, op_length(s) AS points, pg_column_size(s) AS bytes,
       op_sparkline(op_slice(s, 1, 180)) AS first_three_hours
FROM sensors ORDER BY sensor;

\echo
\echo 'Matches: where does a W with a deeper second dip, {4,2,3,1,5}, occur?'
SELECT sensor, start_time, end_time, op_slice(s, start_pos, end_pos)::float8[] AS "values",
       op_sparkline(op_slice(s, start_pos, end_pos)) AS shape
FROM sensors, op_match(s, '{4,2,3,1,5}') ORDER BY start_time LIMIT 5;

\echo
\echo 'Patterns: the longest shapes that each sensor shows at least 20 times.'
SELECT DISTINCT ON (sensor) sensor, op_sparkline(pattern::opseries) AS shape, pattern, support,
       start_time AS first_seen
FROM sensors, op_maximal(s, 20) ORDER BY sensor, length DESC, support DESC, start_pos;

\echo
\echo 'Squares: the longest shape that each sensor repeats back to back.'
SELECT DISTINCT ON (sensor) sensor, half_length, start_time,
       op_sparkline(op_slice(s, start_pos, start_pos + 2 * half_length - 1)) AS both_halves
FROM sensors, op_squares(s, 4) ORDER BY sensor, half_length DESC, start_pos;

\echo
\echo 'To try your own data: make psql'
