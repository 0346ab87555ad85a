\pset format unaligned
\pset tuples_only on
SET timezone = 'Europe/Paris';
SET datestyle = ISO;
SET intervalstyle = postgres;
SET client_min_messages = warning;
CREATE SCHEMA likeness;
SET search_path = likeness, public;

-- Uneven and equal times, silences, values that do not count, tenths, and a clock change.
CREATE TABLE zoned AS
SELECT 's' || sensor AS sensor,
       timestamptz '2024-10-26 12:00' + (i * 10 - brute.noise(sensor, i, 3) * 5 + i / 60 * 130) * interval '1 minute' AS ts,
       CASE brute.noise(sensor + 5, i, 30) WHEN 0 THEN NULL WHEN 1 THEN 'NaN' WHEN 2 THEN 'Infinity'
            ELSE (10 + brute.noise(sensor + 9, i, 2 + sensor * 2)) / 10.0 END::float8 AS value
FROM generate_series(1, 3) AS sensor, generate_series(1, 150) AS i ORDER BY brute.noise(sensor, i, 9999);
CREATE TABLE walled AS SELECT sensor, ts::timestamp, value::numeric FROM zoned;
CREATE TABLE dated AS SELECT sensor, date '1999-10-01' + (extract(epoch FROM ts - '2024-10-26') / 900)::int AS ts, value FROM zoned;
CREATE TABLE epochs AS SELECT sensor, (extract(epoch FROM ts) * 1000)::int8 AS ts, value FROM zoned;
CREATE TABLE held AS SELECT sensor, opseries_agg(ts, value ORDER BY ts, value) AS value FROM zoned GROUP BY sensor, ts::date;
CREATE TABLE lone AS SELECT ts, value FROM zoned WHERE sensor = 's2';

-- Each table with its rows on the cells' clock, the zone of that clock, and a tenth of the usual time between its rows.
CREATE TABLE kinds (name text, query text, zone text, unit interval);
INSERT INTO kinds VALUES
	('zoned', $$SELECT sensor, ts AT TIME ZONE 'UTC' AS clock, value FROM zoned$$, 'UTC', '1 minute'),
	('walled', 'SELECT sensor, ts AS clock, value FROM walled', 'Europe/Paris', '1 minute'),
	('dated', 'SELECT sensor, ts::timestamp AS clock, value FROM dated', 'Europe/Paris', '144 minutes'),
	('epochs', $$SELECT sensor, ts AT TIME ZONE 'UTC' AS clock, value FROM zoned$$, 'UTC', '1 minute'),
	('held', $$SELECT sensor, ts AT TIME ZONE 'UTC' AS clock, value FROM zoned$$, 'UTC', '1 minute'),
	('lone', $$SELECT NULL AS sensor, ts AT TIME ZONE 'UTC' AS clock, value FROM lone$$, 'UTC', '1 minute');
CREATE TABLE trials AS
SELECT name, seed, length, step, tolerance, k, max_gap, own, since, start,
       ARRAY(SELECT (n.sensor, start_clock AT TIME ZONE zone, end_clock AT TIME ZONE zone, distance, step, tolerance::float8)::text
             FROM brute.nearest(query, format('SELECT * FROM (%s) AS x WHERE clock >= %L', query, coalesce(since AT TIME ZONE zone, '-infinity')),
                                own, first, length, step, tolerance, k, max_gap, zone) AS n) AS expected,
       (start AT TIME ZONE zone + (length - 1) * step) AT TIME ZONE zone AS finish
FROM kinds, generate_series(1, 6) AS seed,
     LATERAL (SELECT (ARRAY[5, 8, 34, 3, 6, 12])[seed] AS length, justify_hours((ARRAY[10, 25, 7, 60, 15, 20])[seed] * unit) AS step,
                     (ARRAY[0.1, 0, 0.2, 0.05, 0.1, 0.3])[seed] AS tolerance, (ARRAY[10, NULL, 5, 7, 30, 3])[seed] AS k,
                     CASE WHEN seed IN (2, 4, 5) THEN (ARRAY[45, 22])[seed % 2 + 1] * unit END AS max_gap,
                     CASE WHEN name <> 'lone' THEN 's' || seed % 3 + 1 END AS own) AS settings,
     LATERAL (SELECT min(cell) + 2 AS first FROM brute.cells(query, step) WHERE sensor IS NOT DISTINCT FROM own) AS place,
     LATERAL (SELECT (timestamp '2000-01-01' + first * extract(epoch FROM step) * interval '1 second') AT TIME ZONE zone AS start) AS clock,
     LATERAL (SELECT CASE WHEN seed > 4 THEN start + 300 * unit END AS since) AS scope;
SELECT count(*), min(cardinality(expected)), max(cardinality(expected)) FROM trials;
CREATE VIEW wrong AS
SELECT name, seed FROM trials
WHERE expected <> ARRAY(SELECT f::text FROM op_find_like(name::regclass, start, finish, own, k, NULL, step, tolerance,
                                                         since => since, max_gap => max_gap) AS f);
TABLE wrong;
SET opst.simd = avx2;
TABLE wrong;
SET opst.simd = scalar;
TABLE wrong;
RESET opst.simd;

-- Followed, and then with changes that undo each other.
DO $$
DECLARE
	name regclass;
BEGIN
	FOR name IN SELECT kinds.name FROM kinds WHERE kinds.name <> 'held' LOOP
		CALL op_follow(name);
		CALL op_refresh(name);
	END LOOP;
END $$;
TABLE wrong;
UPDATE zoned SET value = value WHERE extract(hour FROM ts) % 5 = 0;
UPDATE dated SET value = value WHERE sensor = 's2';
TABLE wrong;

-- At a tolerance of 0 and a cell a row, it is op_find_similar. The points of an untimed example are cells.
CREATE TABLE even AS
SELECT sensor, timestamptz '2024-01-01' + i * interval '7 seconds' AS ts, sin(i * (sensor + 1) / 9.0) + brute.noise(sensor, i, 5) / 9.0 AS value
FROM generate_series(9, 11) AS sensor, generate_series(1, 5000) AS i;
SELECT brute.differences(
	$$SELECT sensor, start_time - '2024-01-01', distance FROM op_find_similar('even', '{1,3,2,5,4,4,9,8}', 50)$$,
	$$SELECT sensor, start_time - '2024-01-01' + (extract(epoch FROM timestamptz '2024-01-01' - '2000-01-01 00:00+00') % 7) * interval '1 s', distance
	  FROM op_find_like('even', example => '{1,3,2,5,4,4,9,8}', k => 50, tolerance => 0)$$);
SELECT DISTINCT step, tolerance FROM op_find_like('even', example => '{NULL,1,3,NULL,11,NULL}');

-- A series finds itself. An example by its times finds all but itself, and its defaults can be given.
CREATE VIEW by_times AS SELECT * FROM op_find_like('even', '2024-01-01 01:00', '2024-01-01 02:00', '10', 5);
CREATE VIEW by_series AS SELECT * FROM op_find_like('even', k => 6, example =>
	(SELECT opseries_agg(ts, value) FROM even WHERE sensor = 10 AND date_bin('63 s', ts, '2000-01-01 00:00+00') BETWEEN '2024-01-01 00:59' AND '2024-01-01 01:58'));
SELECT sensor, start_time, end_time, step FROM by_series WHERE distance < 0.001;
SELECT DISTINCT step, (SELECT count(*) FROM by_times WHERE sensor = '10' AND start_time <= '2024-01-01 02:00' AND end_time >= '2024-01-01 01:00') FROM by_times;
SELECT brute.differences('TABLE by_times', $$SELECT f.* FROM (TABLE by_times LIMIT 1) AS b,
	op_find_like('even', '2024-01-01 01:00', '2024-01-01 02:00', '10', 5, NULL, b.step, b.tolerance) AS f$$);
SELECT count(*) FROM by_times AS b, op_find_like('even', '2024-01-01 01:00', '2024-01-01 02:00', '10', NULL, b.distance) AS f
WHERE (f.sensor, f.start_time) = (b.sensor, b.start_time);
SELECT DISTINCT sensor FROM op_find_like('even', '2024-01-01 01:00', '2024-01-01 02:00', '10', sensors => '{9}', since => '2024-01-01 05:00');

-- An example ends where its sensor does, and an empty first cell has the last row before it, however far back.
CREATE TABLE sparse (ts timestamptz, value int);
INSERT INTO sparse VALUES ('2020-01-01', 5), ('2024-01-01 00:02', 1), ('2024-01-01 00:03', 9), ('2025-01-01', 5), ('2025-01-01 00:02', 1), ('2025-01-01 00:03', 9);
SELECT * FROM op_find_like('sparse', '2024-01-01 00:00', '2024-01-01 00:03', k => 1);
SELECT * FROM op_find_like('sparse', '2025-01-01 00:00', 'infinity', k => 1);
SELECT * FROM op_find_like('sparse', example => '{4,4,4}', k => 2, step => '1 microsecond');
SELECT count(*) FROM op_find_like('sparse', '2024-01-01 00:00', '2024-01-01 00:03', k => NULL, max_gap => '1 hour');

-- Jumps and not drifts, at any sampling, and at other speeds. The unit and offset do not matter.
CREATE TABLE scales AS SELECT * FROM (VALUES (1::float8, 0), (1e6, 0), (1e-6, 0), (1, 100000)) AS s (scale, shift);
CREATE FUNCTION at(n int) RETURNS timestamptz RETURN timestamptz '2024-01-01 00:00+00' + n * interval '1 minute';
CREATE TABLE jumps AS
SELECT scale || '+' || shift AS sensor, at(i) AS ts,
       shift + scale * (0.3 * (brute.noise(1, i, 1000) + brute.noise(2, i, 1000) + brute.noise(3, i, 1000) - 1500) / 500
                        + 50 * ((i + 200) / 400) + 3 * (i / 400 + least(i % 400, 40) / 40.0)) AS value
FROM scales, generate_series(0, 1999) AS i;
SELECT s.sensor, array_agg((extract(epoch FROM start_time - at(0)) / 60)::int ORDER BY start_time)
FROM (SELECT DISTINCT sensor FROM jumps) AS s, op_find_like('jumps', at(180), at(219), sensor, 4, sensors => ARRAY[sensor]) GROUP BY 1 ORDER BY 1;
CREATE TABLE sines AS
SELECT scale, shift, every || CASE WHEN lost THEN ' lost' ELSE '' END AS sensor, at(0) + i * interval '1 second' AS ts,
       shift + scale * sin(i * 2 * pi() / 2700) AS value
FROM scales, (VALUES (5, false), (10, false), (60, false), (60, true)) AS s (every, lost), generate_series(0, 7200, every) AS i
WHERE NOT (lost AND i = 1200);
CREATE TABLE one_scale (LIKE sines);
CREATE TABLE copies (ts timestamptz, value float8);
CREATE FUNCTION worst_sine(scale float8, shift int) RETURNS text LANGUAGE sql AS $$
	TRUNCATE one_scale;
	INSERT INTO one_scale SELECT * FROM sines WHERE (scale, shift) = ($1, $2);
	SELECT count(*) || ' ' || (max(distance) < 0.03) FROM unnest('{5,10,60,"60 lost"}'::text[]) AS own, unnest('{5,10,60,"60 lost"}'::text[]) AS other,
		op_find_like('one_scale', at(0), at(60), own, 1, sensors => ARRAY[other]) WHERE own <> other $$;
CREATE FUNCTION stretched(scale float8, shift int, stretch float8) RETURNS text LANGUAGE sql AS $$
	TRUNCATE copies;
	INSERT INTO copies
	SELECT at(i), shift + scale * (sum(brute.noise(4, i, 201) - 100) FILTER (WHERE x IS NULL OR i = 0) OVER (ORDER BY i) / 60.0
	                               + coalesce(10 * sin(x * 3 * pi()) + 6 * sin(x * 8 * pi()), 0))
	FROM generate_series(0, 4999) AS i
	LEFT JOIN LATERAL (SELECT (i - start) / length AS x FROM (VALUES (500, 100.0), (1500, 70), (2500, 130), (3500, 150)) AS c (start, length)
	                   WHERE i - start BETWEEN 0 AND length) AS copy ON true;
	SELECT string_agg(round(extract(epoch FROM start_time - at(0)) / 60, -2) || ' for ' || round(extract(epoch FROM end_time - start_time) / 60, -1), ', ' ORDER BY start_time)
	FROM op_find_like('copies', at(500), at(599), k => 3, stretch => stretch) $$;
SELECT worst_sine(scale, shift), stretched(scale, shift, 1.5) FROM scales;

-- Bad input.
SELECT brute.error(format('SELECT op_find_like(%s)', arguments)) FROM unnest(ARRAY[
	$$'zoned'$$, $$'lone', '2024-10-27'$$, $$'zoned', '2024-10-27', '2024-10-28'$$,
	$$'zoned', '2024-10-27', '2024-10-28', 's9'$$, $$'even', '2024-01-01', '2024-01-02', 'ten'$$,
	$$'zoned', '2042-10-27', '2042-10-28', 's1'$$, $$'zoned', '2042-10-27', '2042-10-28'$$,
	$$'lone', '2024-10-27', '2024-10-28', 's1'$$, $$'lone', '2024-10-28', '2024-10-27'$$,
	$$'lone', '2024-10-27', '2024-10-28', example => '{1,2}'$$, $$'lone', example => '{}'$$, $$'lone', example => '{NULL,NULL}'$$,
	$$'lone', example => '{1}'$$, $$'lone', example => array_fill(1, ARRAY[5000])::opseries$$,
	$$'lone', '2024-10-27 02:00+00', '2024-10-27 04:00+00', step => '1 day'$$, $$'lone', '-infinity', 'infinity', step => '1 second'$$,
	$$'lone', example => '{1,2}', step => '0'$$, $$'lone', example => '{1,2}', step => '1 day -25 hours'$$,
	$$'lone', example => '{1,2}', step => '1 month'$$, $$'lone', example => '{1,2}', step => '9999999 days'$$,
	$$'lone', example => '{1,2}', tolerance => -1$$, $$'lone', example => '{1,2}', tolerance => 'NaN'$$,
	$$'lone', example => '{1,2}', stretch => 0.5$$, $$'lone', example => '{1,2}', stretch => 'NaN'$$, $$'lone', example => '{1,2}', stretch => 4.1$$,
	$$'lone', example => '{1,2}', k => 0$$, $$'lone', example => '{1,2}', max_distance => -1$$]) AS arguments;
SET opst.max_rows = 5;
SELECT brute.error($$SELECT op_find_like('sparse', example => '{4,4,4}', k => NULL, step => '1 microsecond')$$);
RESET opst.max_rows;
TRUNCATE copies;
SELECT brute.error($$SELECT op_find_like('copies', at(0), at(9))$$), (SELECT count(*) FROM op_find_like('copies', example => '{1,2}')), (SELECT count(*) FROM op_find_like(NULL));
INSERT INTO copies VALUES ('4714-11-24 00:00+00 BC', -1e308), ('4714-11-24 00:00+00 BC', -1.7e308), ('2000-01-01', 1.7e308), ('294276-12-31 20:00+00', 0);
SELECT * FROM op_find_like('copies', example => '{1,1,0}', k => 1, step => '3000000 days', stretch => 4);
SELECT count(*) FROM op_find_like('copies', '-infinity', 'infinity');
DROP SCHEMA likeness CASCADE;
