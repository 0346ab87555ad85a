-- The tour that "make demo" prints.
\set QUIET on
\pset footer off
\echo 'The plain table "readings" has a week of rows, one a minute, from four sensors.'
TABLE readings LIMIT 3;

\echo 'op_find: where does a W with a deeper second dip, {4,2,3,1,5}, occur?'
SELECT sensor, start_time, ARRAY(SELECT value FROM readings AS r WHERE r.sensor = found.sensor
                                 AND ts BETWEEN start_time AND end_time ORDER BY ts) AS "values"
FROM op_find('readings', '{4,2,3,1,5}') AS found ORDER BY start_time LIMIT 4;

\echo 'op_find_similar: what looks like the spring of 2022 in the table "prices"?'
SELECT start_time::date, round(distance::numeric, 2) AS distance,
       op_sparkline(op_between(series, start_time, end_time)) AS shape
FROM op_find_similar('prices',
         (SELECT op_shape_agg(close ORDER BY day) FROM prices WHERE day BETWEEN '2022-03-01' AND '2022-05-31'),
         k => 3, time_column => 'day', value_column => 'close'),
     op_series('prices', time_column => 'day', value_column => 'close');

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
\echo 'op_mine: the longest shapes that occur at least 100 times.'
SELECT op_sparkline(pattern::opseries) AS shape, pattern, support, sensor_count
FROM op_mine('readings', 100) ORDER BY length DESC, support DESC LIMIT 4;

\echo 'op_series: each sensor as one compact value, for all the other functions.'
SELECT sensor, op_length(series) AS points, pg_column_size(series) AS bytes,
       op_sparkline(op_slice(series, 1, 180)) AS first_three_hours
FROM op_series('readings');

\echo 'To try your own data: make psql'
