-- The tour that "make demo" prints.
\set QUIET on
\pset footer off
\echo 'The plain table "readings" has a week of rows, one a minute, from four sensors.'
TABLE readings LIMIT 3;

CREATE FUNCTION pg_temp.picture(of text, first timestamptz, last timestamptz) RETURNS text
RETURN (SELECT op_sparkline(series) FROM op_series('readings', ARRAY[of], first, last));

\echo 'op_find_unusual: what is unusual? An ordinary stretch scores about 1.'
SELECT sensor, start_time, round(score::numeric, 1) AS score,
       pg_temp.picture(sensor, start_time - interval '1 hour', end_time + interval '1 hour') AS around_it
FROM op_find_unusual('readings', k => 2);

\echo 'op_find_like: what looks like the pump from 09:00 to 09:45 on 2 January?'
SELECT sensor, start_time, round(distance::numeric, 2) AS distance, pg_temp.picture(sensor, start_time, end_time)
FROM op_find_like('readings', '2024-01-02 09:00', '2024-01-02 09:45', 'pump', k => 3);

\echo 'op_find: where does a W with a deeper second dip, {4,2,3,1,5}, occur?'
SELECT sensor, start_time, pg_temp.picture(sensor, start_time, end_time)
FROM op_find('readings', '{4,2,3,1,5}') ORDER BY start_time LIMIT 4;

\echo 'op_find_recurring: which shapes of 90 minutes recur?'
SELECT DISTINCT ON (shape_no) sensor, support, pg_temp.picture(sensor, start_time, end_time)
FROM op_find_recurring('readings', '90 minutes') ORDER BY shape_no, distance;

\echo 'op_follow: the same question before and after it. The answer stays current.'
\timing on
SELECT count(*) AS matches FROM op_find('readings', '{7,5,6,3,4,1,2}');
\timing off
CALL op_follow('readings');
CALL op_refresh('readings');
\timing on
SELECT count(*) AS matches FROM op_find('readings', '{7,5,6,3,4,1,2}');
\timing off

\echo
\echo 'op_series: each sensor as one compact value, for the other functions and the index.'
SELECT sensor, op_length(series) AS points, pg_column_size(series) AS bytes,
       op_sparkline(op_slice(series, 1, 180)) AS first_three_hours
FROM op_series('readings');

\echo 'To try your own data: make psql'
