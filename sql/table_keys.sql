\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA table_keys;
SET search_path = table_keys, public;

-- A key of several columns is one sensor by the text of their row.
CREATE TYPE metric AS ENUM ('co2', 'dust');
CREATE DOMAIN floor_number AS numeric(3, 1);
CREATE TABLE air AS
SELECT row_number() OVER ()::int AS id, 'ppm' AS unit, site AS "Site, name", metric, floor::floor_number, timestamptz '2024-01-01' + i * interval '1 hour' AS ts,
       brute.noise(length(concat(site, metric, floor)), i, 50)::float8 AS value
FROM unnest('{north,"it''s \"a, b\"",NULL}'::text[]) AS site, unnest('{co2,dust,NULL}'::metric[]) AS metric, unnest('{1,NULL}'::int[]) AS floor,
     generate_series(1, 100) AS i;
CREATE VIEW joined AS SELECT ("Site, name", metric, floor)::text COLLATE "C" AS sensor, ts, value FROM air WHERE NOT ("Site, name", metric, floor) IS NULL;
CREATE FUNCTION wrong(key text) RETURNS SETOF text LANGUAGE sql AS $f$
SELECT call || ': ' || brute.differences(format('SELECT * FROM ' || call || ' WITH ORDINALITY', 'air', format('%s, sensor_column => %L', scope, key)),
                                         format('SELECT * FROM ' || call || ' WITH ORDINALITY', 'joined', scope))
FROM unnest(ARRAY[$$op_find(%L, '{1,3,2}'%s)$$, $$op_find_similar(%L, '{1,3,2,4}'%s)$$, 'op_mine(%L, 20%s)', 'op_series(%L%s)',
                  $$op_find_like(%L, '2024-01-02', '2024-01-03', '(north,co2,)'%s)$$]) AS call,
     unnest(ARRAY['', $$, sensors => '{"(north,co2,1.0)"}'$$, $$, sensors => '{"(north,,1.0)","(,co2,)"}', since => '2024-01-02'$$]) AS scope
$f$;
SELECT wrong('"Site, name", metric, floor');
SELECT sensor, op_length(series) FROM op_series('air', sensor_column => '"Site, name",metric,floor', sensors => '{"(north,co2, 1)","(,,)"}');
SELECT count(*) FROM op_series('air', sensor_column => 'Site, name');

CALL op_follow('air', '"Site, name", metric, floor');
CALL op_refresh('air', '{"{1,2,3,4}"}');
CREATE VIEW state AS SELECT sensor_column, points, stale_points, problem FROM op_followed WHERE source = 'air'::regclass;
TABLE state;
SELECT wrong('"Site, name",metric,floor');
UPDATE air SET value = -value WHERE id % 97 = 0;
UPDATE air SET floor = 2 WHERE id BETWEEN 150 AND 170;
INSERT INTO air_changes VALUES ('(north,dust,1)', '2024-01-02');
SELECT stale_points BETWEEN 1 AND 900 FROM state;
SELECT wrong(NULL);
CALL op_refresh('air');
SELECT wrong(NULL);
SELECT brute.differences('SELECT sensor, start_time, end_time FROM air_matches', $$SELECT DISTINCT * FROM op_find('joined', '{1,2,3,4}')$$);
SELECT brute.differences('SELECT sensor, day, series FROM air_days', 'SELECT sensor, ts::date, opseries_agg(ts, value ORDER BY value) FROM joined GROUP BY 1, 2');

-- A renamed column stays followed, and a renamed label is seen at once.
ALTER TABLE air RENAME floor TO "Level";
TABLE state;
ALTER TYPE metric RENAME VALUE 'dust' TO 'pm10';
UPDATE air SET value = 0 WHERE metric = 'pm10' AND id % 5 = 0;
SELECT problem FROM state;
SELECT wrong(NULL);
ALTER TYPE metric RENAME VALUE 'pm10' TO 'dust';
SELECT wrong(NULL);
CALL op_refresh('air');
TABLE state;

-- Every column of the key must be readable.
CREATE ROLE regress_keys;
GRANT USAGE ON SCHEMA table_keys TO regress_keys;
GRANT SELECT ("Site, name", metric, ts, value) ON air TO regress_keys;
SET ROLE regress_keys;
SELECT count(*) FROM op_series('air');
SELECT has_table_privilege('air_days', 'SELECT');
RESET ROLE;

-- No session's styles get into a stored key. Partitions may have their columns in another order.
CREATE TABLE runs (day date, share float8, tags text[], ts timestamptz, value int) PARTITION BY LIST (day);
CREATE TABLE runs_all (value int, ts timestamptz, tags text[], share float8, day date);
ALTER TABLE runs ATTACH PARTITION runs_all DEFAULT;
INSERT INTO runs SELECT '2024-02-01', 1 / 3.0, '{a}', to_timestamp(i), i FROM generate_series(1, 9) AS i;
CALL op_follow('runs', 'day, tags');
CALL op_follow('runs', 'day, share');
CALL op_refresh('runs');
SET datestyle = 'SQL, DMY';
SET extra_float_digits = -9;
INSERT INTO runs VALUES ('2024-02-01', 1 / 3.0, '{a}', to_timestamp(10), 0);
SELECT stale_points, problem FROM op_followed WHERE source = 'runs'::regclass;
SELECT sensor, op_length(series) FROM op_series('runs');
RESET extra_float_digits;
SET datestyle = ISO;
SELECT sensor FROM op_series('runs', sensor_column => 'day, tags', sensors => '{"(2024-02-01,{a})"}');
SELECT brute.error(format('SELECT op_series(%s)', arguments)) FROM unnest(ARRAY[
	$$'runs', sensor_column => 'day, shar'$$, $$'runs', sensor_column => 'day,'$$, $$'runs', sensors => '{north}'$$,
	$$'runs', sensor_column => 'day,day,day,day,day,day,day,day,day'$$]) AS arguments;

-- A forgotten column is named, once, followed or not.
CREATE TABLE mixed AS
SELECT row_number() OVER ()::int AS id, md5(parameter || i) AS note, 'ppm' AS unit, location, parameter, to_timestamp(i * 60) AS ts, brute.noise(length(parameter), i, 99) AS value
FROM unnest('{a,b}'::text[]) AS location, unnest('{no2,pm2.5}'::text[]) AS parameter, generate_series(1, 200) AS i;
RESET client_min_messages;
SELECT count(*) FROM generate_series(1, 3) AS i, op_find('mixed', '{9,8,7,6,5,4,3,2,1,10}', sensor_column => 'location', since => to_timestamp(i));
SELECT count(*) FROM op_series('mixed', sensor_column => 'location, parameter');
CALL op_follow('mixed', 'location');
CALL op_refresh('mixed');
SELECT count(*) FROM op_find('mixed', '{9,8,7,6,5,4,3,2,1,10}');
CREATE TABLE prices AS SELECT parameter AS "Symbol", ts, value FROM mixed WHERE location = 'a';
SELECT count(*) FROM op_find_like('prices', to_timestamp(60), to_timestamp(600));

-- A NULL example says why.
SELECT op_shape_agg(ts, value) = op_shape_agg(value ORDER BY ts), op_shape_agg(ts::timestamp, value::int8) = op_shape_agg(value ORDER BY ts),
       op_shape_agg(date '2024-01-01' + i, value) = op_shape_agg(value ORDER BY i)
FROM (SELECT *, (extract(epoch FROM ts) / 60)::int AS i FROM prices WHERE "Symbol" = 'no2' ORDER BY value) AS shuffled;
CREATE TABLE holed AS SELECT ts, nullif(value, value * (ts = to_timestamp(180))::int) AS value FROM prices WHERE "Symbol" = 'no2';
SELECT count(*) FROM op_find('holed', (SELECT op_shape_agg(ts, value) FROM holed WHERE ts < to_timestamp(600)));
SELECT count(*) FROM op_find_similar('holed', (SELECT op_shape_agg(ts, value) FROM holed WHERE ts > '2042-01-01'));
SELECT count(*) FROM generate_series(1, 3) AS i, op_similar(ARRAY[i, 2, 3]::opseries, NULL);
SELECT count(*) FROM op_find_like('holed', to_timestamp(60), to_timestamp(600));

-- An integer's unit is told by its size, followed or not.
CREATE TABLE counted (sensor text, ts int8, value int);
CREATE FUNCTION in_unit(per_second int8) RETURNS text LANGUAGE sql AS $$
	TRUNCATE counted;
	INSERT INTO counted SELECT 'a', (1704067200 + 60 * i) * per_second, i FROM generate_series(0, 9) AS i;
	SELECT min(start_time) || ' ' || count(*) FROM op_find('counted', '{1,2}', since => '2024-01-01 00:02', until => '2024-01-02', max_gap => '2 minutes') $$;
SELECT in_unit(per_second) FROM unnest('{1,1000,1000000,1000000000}'::int8[]) AS per_second;
CALL op_follow('counted');
CALL op_follow('counted');
SELECT time_unit FROM op_followed WHERE source = 'counted'::regclass;
CALL op_unfollow('counted');
TRUNCATE counted;
CALL op_follow('counted');
SELECT in_unit(1000);
CALL op_refresh('counted');
SELECT min(start_time) FROM op_find('counted', '{1,2}');

-- Marks by their times are those by positions, and a mark need hold no point.
SELECT op_chart(series, starts, ends, 'x') = op_chart(series, (SELECT array_agg(int4range(start_pos, end_pos, '[]')) FROM op_match(series, '{1,2,3,4}')), 'x')
FROM op_series('holed'), (SELECT array_agg(start_time) AS starts, array_agg(end_time) AS ends FROM op_find('holed', '{1,2,3,4}')) AS found;
SELECT regexp_count(op_chart(series, ARRAY[to_timestamp(610), NULL, '1960-01-01', 'infinity', to_timestamp(9000)], ARRAY[to_timestamp(620), now(), '1961-01-01', 'infinity', 'infinity']), 'ffd591'),
       op_chart(series, NULL) = op_chart(series, NULL, NULL), op_chart(series, NULL, 'a') = op_chart(series, starts => NULL, ends => NULL, title => 'a')
FROM op_series('holed');
SELECT op_chart('{1,2}', ARRAY[now()], ARRAY[now()]);
SELECT op_chart(series, ARRAY[now()], '{}'::timestamptz[]) FROM op_series('holed');
SET client_min_messages = warning;
DROP SCHEMA table_keys CASCADE;
DROP ROLE regress_keys;
