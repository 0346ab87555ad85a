\pset format unaligned
\pset tuples_only on
SET timezone = 'Europe/Paris';
SET datestyle = ISO;
SET intervalstyle = postgres;
SET client_min_messages = warning;
CREATE SCHEMA discovery;
SET search_path = discovery, public;

-- Noise, a cycle with a glitch, a rise, a flat line, and a sensor shorter than two windows. Each has a silence.
CREATE FUNCTION at(n int) RETURNS timestamptz RETURN timestamptz '2024-10-26 20:00+00' + n * interval '5 minutes';
CREATE TABLE plain AS
SELECT sensor, at(i + i / 70 * 40)::timestamp AS ts,
       (ARRAY[brute.noise(1, i, 6), i % 9 + 4 * (i = 50)::int, i, 3, brute.noise(2, i, 9)])[sensor] / 10.0 AS value
FROM generate_series(1, 5) AS sensor, generate_series(1, CASE sensor WHEN 5 THEN 8 ELSE 130 END) AS i;
CREATE TABLE followed AS TABLE plain;
CALL op_follow('followed');
CALL op_refresh('followed');

-- Each window's nearest, by all pairs. A sensor's rows are the farthest of those, skipping overlaps.
CREATE FUNCTION by_pairs(cells int, step interval, tolerance numeric, new_since timestamptz, max_gap interval)
RETURNS TABLE (sensor text, start_time timestamptz, distance float8, nearest_time timestamptz) LANGUAGE plpgsql AS $$
DECLARE
	taken text[] := '{}';
	here bigint;
BEGIN
	FOR sensor, here, start_time, distance, nearest_time IN
		WITH windows AS MATERIALIZED (
			SELECT *, (timestamp '2000-01-01' + cell * step)::timestamptz AS start,
			       timestamp '2000-01-01' + (cell + cells - 1) * step >= new_since::timestamp AS is_new
			FROM brute.cell_windows('TABLE plain', step, cells, tolerance, max_gap, 'Europe/Paris'))
		SELECT * FROM (
			SELECT DISTINCT ON (1, 2) a.sensor, a.cell, a.start, bit_count(a.moves # b.moves) / (cells * (cells - 1.0))::float8 AS far, b.start
			FROM windows AS a JOIN windows AS b ON a.sensor = b.sensor AND abs(a.cell - b.cell) >= cells
			WHERE coalesce(a.is_new AND NOT b.is_new, true) ORDER BY 1, 2, 4, b.cell) AS nearest
		WHERE far > 0 ORDER BY 1, 4 DESC, 2
	LOOP
		CONTINUE WHEN sensor || ' ' || here = ANY (taken);
		taken := taken || ARRAY(SELECT sensor || ' ' || here + i FROM generate_series(1 - cells, cells - 1) AS i);
		RETURN NEXT;
	END LOOP;
END $$;
CREATE TABLE trials AS
SELECT *, ARRAY(SELECT p::text FROM by_pairs(cells, step, tolerance, new_since, max_gap) AS p) AS expected
FROM (VALUES (5, interval '5 minutes', 0.1, NULL::timestamptz, NULL::interval), (6, '12 minutes', 0, NULL, '90 minutes'),
             (8, '5 minutes', 0.2, at(130), NULL), (4, '10 minutes', 0.05, at(40), '90 minutes')) AS t (cells, step, tolerance, new_since, max_gap);
SELECT min(cardinality(expected)) FROM trials;
CREATE VIEW wrong AS
SELECT source, cells FROM trials, unnest('{plain,followed}'::regclass[]) AS source
WHERE expected <> ARRAY(SELECT (sensor, start_time, distance, nearest_time)::text
                        FROM op_find_unusual(source, cells * step, NULL, new_since, step, tolerance, max_gap => max_gap) WITH ORDINALITY
                        ORDER BY sensor, ordinality);
TABLE wrong;
SET opst.simd = avx2;
TABLE wrong;
SET opst.simd = scalar;
TABLE wrong;
RESET opst.simd;

-- With no arguments, a fault comes first and well above the rest, at any unit and offset, and for any k.
CREATE TABLE cycles AS
SELECT sensor, at(i) AS ts, CASE WHEN sensor = 2 AND i BETWEEN 3000 AND 3019 THEN 0 ELSE round(100 * sin(i / (4.0 + sensor))) END + brute.noise(sensor, i, 15) AS value
FROM generate_series(1, 3) AS sensor, generate_series(1, 5000) AS i;
CREATE VIEW scaled AS SELECT sensor, ts, (value + 5000) / 1e6 AS value FROM cycles;
SELECT sensor = '2' AND start_time <= at(3019) AND end_time >= at(3000), score > 3, score < 2 FROM op_find_unusual('cycles') WHERE score >= 2;
SELECT brute.differences(format(query, 'cycles', 10), format(query, 'scaled', 25))
FROM (VALUES ('SELECT sensor, start_time, end_time, score, distance, nearest_time, step FROM op_find_unusual(%L, k => %s) LIMIT 10')) AS q (query);
SELECT since, count(*) FILTER (WHERE score > 3) > 0, bool_and(end_time >= at(since) AND nearest_time + (end_time - start_time) < at(since))
FROM unnest('{2990,4200}'::int[]) AS since, op_find_unusual('cycles', new_since => at(since)) GROUP BY 1 ORDER BY 1;
SELECT count(*) FROM unnest('{-infinity,infinity,2042-01-01}'::timestamptz[]) AS since, op_find_unusual('cycles', new_since => since);

-- Two shapes planted in a noisy flat line come out once each, with no shifted copy and nothing flat.
CREATE TABLE planted AS
SELECT at(i) AS ts, brute.noise(1, i, 100) / 100.0 + CASE WHEN i % 500 < 60 THEN 20 * sin(i % 500 * pi() / 30)
                                                          WHEN i % 1000 BETWEEN 250 AND 309 THEN (i % 1000 - 250) / 3.0 ELSE 0 END AS value
FROM generate_series(100, 4099) AS i;
SELECT shape_no, support, count(*), count(DISTINCT round(extract(epoch FROM start_time - at(0)) / 300 / 250) % 2) AS places
FROM op_find_recurring('planted', '5 hours', k => 9) GROUP BY 1, 2 ORDER BY 1;
SELECT DISTINCT support FROM op_find_recurring('planted', '5 hours', min_support => 5);

-- Bursts of noise that only begin alike: the flat window that ends in that beginning is no shape.
CREATE TABLE bursts AS
SELECT at(i) AS ts, CASE WHEN i % 301 < 2 THEN 900 WHEN i % 301 < 40 THEN brute.noise(1, i, 2000) - 1000 ELSE 0 END AS value
FROM generate_series(150, 2000) AS i;
SELECT count(*) FROM op_find_recurring('bursts', '150 minutes', 6, max_distance => 0.01);

-- A shape's rows are those of op_find_like.
SELECT count(*), count(*) FILTER (WHERE rest <> ARRAY(
	SELECT (start_time, distance)::text FROM op_find_like(source, first, last, sensor, NULL, coalesce(bound, farthest), step, tolerance, sensors => ARRAY[sensor])))
FROM (SELECT source, bound, sensor, step, tolerance, max(distance) AS farthest, (array_agg(start_time ORDER BY ordinality))[1] AS first,
             (array_agg(end_time ORDER BY ordinality))[1] AS last, (array_agg((start_time, distance)::text ORDER BY ordinality))[2:] AS rest
      FROM unnest('{cycles,followed}'::regclass[]) AS source, unnest('{NULL,0.3}'::float8[]) AS bound,
           op_find_recurring(source, '45 minutes', 2, 4, bound) WITH ORDINALITY
      GROUP BY 1, 2, 3, 4, 5, shape_no) AS shapes;

-- A year's silence in seconds fits. Too many cells are refused with a step that fits, and chosen steps do.
SET opst.memory_limit = '1MB';
INSERT INTO planted VALUES ('2025-11-11', 0);
SELECT count(*) FROM op_find_unusual('planted', '5 hours', 1, step => '5 minutes', tolerance => 1);
SELECT * FROM op_find_unusual('cycles', '1 hour', step => '10 seconds');
SELECT count(*) FROM op_find_unusual('cycles', '1 hour', step => '2 minutes');
CREATE TABLE long AS SELECT to_timestamp(i) AS ts, sin(i / 99.0) + 3 * (i / 300 = 100)::int AS value FROM generate_series(1, 60000) AS i;
SELECT start_time <= to_timestamp(30300) AND end_time >= to_timestamp(30000), step > '4 seconds' FROM op_find_unusual('long', k => 1);
SELECT min(step) > '4 seconds' FROM op_find_recurring('long', '1 minute');
RESET opst.memory_limit;

SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	$$op_find_unusual('plain', '1 month')$$, $$op_find_unusual('plain', '0')$$, $$op_find_unusual('plain', '1 hour', step => '1 hour')$$,
	$$op_find_unusual('plain', '1 microsecond')$$, $$op_find_unusual('plain', '1 day', step => '1 second')$$, $$op_find_unusual('plain', k => 0)$$,
	$$op_find_unusual('plain', tolerance => -1)$$, $$op_find_recurring('plain', NULL)$$, $$op_find_recurring('plain', '1 hour', 1)$$,
	$$op_find_recurring('plain', '1 hour', k => 0)$$, $$op_find_recurring('plain', '1 hour', max_distance => 'NaN')$$]) AS call;
SET opst.max_rows = 5;
SELECT brute.error($$SELECT op_find_unusual('cycles', k => NULL)$$), brute.error($$SELECT op_find_recurring('cycles', '3 hours')$$);
RESET opst.max_rows;

-- The greatest times and values, and none at all.
TRUNCATE long;
SELECT (SELECT count(*) FROM op_find_unusual('long')), (SELECT count(*) FROM op_find_recurring('long', '1 day')), (SELECT count(*) FROM op_find_unusual(NULL));
INSERT INTO long SELECT timestamptz '2000-01-01' + i * interval '1000 years', (brute.noise(1, i, 3) - 1) * 1.7e308 FROM generate_series(1, 292) AS i;
SELECT count(*) > 0, bool_and(tolerance < 'Infinity') FROM op_find_unusual('long');
SELECT bool_and(isfinite(end_time) AND distance <= 1) FROM op_find_recurring('long', '1500000 days', max_distance => 0.2, tolerance => 0);
DROP SCHEMA discovery CASCADE;
