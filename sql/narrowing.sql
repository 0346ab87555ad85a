\pset format unaligned
\pset tuples_only on
SET timezone = 'America/New_York';
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA narrowing;
SET search_path = narrowing, public;

-- Equal times, gaps, a sensor that ends early, and one that is silent for weeks.
CREATE FUNCTION at(n int) RETURNS timestamptz STABLE RETURN timestamptz '2024-03-01' + n * interval '10 minutes';
CREATE TABLE plain AS
SELECT 's' || sensor AS sensor, at(i - (i % 7 = 0)::int + CASE WHEN sensor = 2 AND i > 1000 THEN 4000 ELSE 0 END) AS ts,
       CASE WHEN sensor = 2 THEN i ELSE nullif(brute.noise(sensor, i, 100), 7) END::float8 AS value
FROM generate_series(1, 4) AS sensor, generate_series(1, (ARRAY[1010, 2000, 14000, 9000])[sensor]) AS i ORDER BY 2;
CREATE TABLE indexed AS TABLE plain;
CREATE INDEX ON indexed (sensor, ts);
CREATE TABLE followed AS TABLE plain;
CREATE TABLE changed AS TABLE plain;
INSERT INTO changed SELECT 's3', at(3900) + i * interval '1 ms', i FROM generate_series(1, 9000) AS i;
CREATE TABLE keyed AS SELECT 'x' AS site, * FROM plain;
CREATE INDEX ON keyed (site, sensor, ts);
CREATE TABLE spelt AS SELECT round(substr(sensor, 2)::numeric, (ts > at(500))::int) AS sensor, ts::timestamp, value FROM plain;
CREATE TABLE lone AS SELECT ts, value FROM plain WHERE sensor = 's2';
CALL op_follow('followed');
CALL op_refresh('followed');
CALL op_follow('changed');
CALL op_refresh('changed');
DELETE FROM changed WHERE sensor = 's3' AND ts > at(3900) AND ts < at(3901);
UPDATE changed SET value = -value WHERE sensor = 's4' AND ts BETWEEN at(8000) AND at(8100);
ANALYZE plain, indexed, followed, changed, keyed, spelt, lone;

-- The same rows in the same order as with OFFSET 0, which keeps the conditions out.
CREATE TABLE conditions AS SELECT unnest(ARRAY[
	$$WHERE sensor = 's3'$$, $$WHERE sensor IN ('s4', 's1', 'none', NULL, '(x,s2)', '2', '3.0')$$, $$WHERE sensor = 's1' OR sensor = ANY ('{s2}')$$,
	$$WHERE sensor = 's1' OR start_time < at(20)$$, $$WHERE sensor = 's1' AND sensor IN ('s2', 's3')$$, $$WHERE sensor = (SELECT NULL)$$,
	$$WHERE start_time BETWEEN at(990) AND at(999)$$, $$WHERE end_time BETWEEN at(5001) AND at(5010)$$, $$WHERE at(3900) >= start_time$$,
	$$WHERE end_time > at(3900)$$, $$WHERE end_time >= at(3000) AND start_time <= at(3100)$$, $$WHERE start_time = at(3899)$$,
	$$WHERE end_time >= at(4000) AND start_time < at(2000) AND sensor IN ('s2', 's3', '(x,s2)')$$,
	$$WHERE start_time >= date '2024-03-10' AND end_time < timestamp '2024-03-10 02:30' + '1 day'$$,
	$$WHERE start_time > now() - interval '1000 years' AND end_time < 'infinity' AND start_time < date '5000000-01-01'$$,
	$$WHERE start_time > at(9) AND start_time < at(5)$$, $$WHERE end_time > (SELECT NULL::timestamptz)$$,
	'LIMIT 3', 'LIMIT 2 OFFSET 600', 'LIMIT 0', 'LIMIT (SELECT NULL::int) OFFSET 5', $$WHERE sensor > 's2' LIMIT 2$$, 'ORDER BY 3 DESC, 1, 2 LIMIT 2']) AS clause;
CREATE FUNCTION rows_of(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
	rows text[];
BEGIN
	EXECUTE format('SELECT ARRAY(SELECT x::text FROM (%s) AS x)', query) INTO rows;
	RETURN rows;
END $$;
SELECT count(*), count(*) FILTER (WHERE whole <> '{}'), string_agg(query, E'\n') FILTER (WHERE narrow <> whole) FROM (
	SELECT query, rows_of('SELECT * FROM ' || query) AS narrow, rows_of(format('SELECT * FROM (SELECT * FROM %s OFFSET 0) AS y %s', call, clause)) AS whole
	FROM conditions, unnest('{plain,indexed,followed,changed,keyed,spelt,lone}'::text[]) AS name,
	     unnest(ARRAY[$$'{1,2,3,4}'$$, $$'{1,2,3,4,5,6,7,8,9,10,11,12,13,14}', since => at(3)$$,
	                  quote_literal((SELECT op_shape_agg(value ORDER BY ts, value) FROM plain WHERE sensor = 's3' AND ts BETWEEN at(3899) AND at(3908)))]) AS arguments,
	     format('op_find(%L, %s%s)', name, arguments, CASE name WHEN 'keyed' THEN $$, sensor_column => 'site, sensor'$$ END) AS call,
	     concat(call, ' ', clause) AS query OFFSET 0) AS trials;

-- What is passed down.
CREATE VIEW rises AS SELECT * FROM op_find('indexed', '{1,2,3,4}');
SELECT brute.plan($$SELECT * FROM rises WHERE sensor IN ('s1', 's2') AND start_time > now() AND end_time - start_time > '1 hour'$$);
SELECT brute.plan('SELECT sensor FROM rises LIMIT 3 OFFSET 1');
SELECT brute.plan($$SELECT * FROM op_series('plain') WHERE sensor = 's1'$$, 'COSTS OFF, VERBOSE');
SELECT count(*) FILTER (WHERE brute.plan(query) ~ 'Custom') FROM unnest(ARRAY[
	$$SELECT * FROM rises WHERE sensor = random()::text$$, $$SELECT DISTINCT sensor FROM rises LIMIT 2$$, $$SELECT * FROM rises, lone LIMIT 2$$,
	$$SELECT f FROM op_find('plain', '{1,2}') AS f WHERE sensor = 's1'$$, $$SELECT * FROM op_find('plain', '{1,2}') WITH ORDINALITY WHERE sensor = 's1'$$,
	$$SELECT * FROM op_find_similar('plain', '{1,2}') WHERE sensor = 's1'$$, $$SELECT * FROM op_mine('plain', 9) LIMIT 1$$]) AS query;

-- It does read less.
CREATE FUNCTION rows_read(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	reads text := $q$SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relid = 'indexed'::regclass$q$;
	before bigint;
	after bigint;
BEGIN
	EXECUTE reads INTO before;
	EXECUTE query;
	EXECUTE reads INTO after;
	RETURN after - before;
END $$;
PREPARE asked (text, timestamptz, timestamptz) AS SELECT count(*) FROM rises WHERE sensor = $1 AND start_time BETWEEN $2 AND $3;
SET plan_cache_mode = force_generic_plan;
SET random_page_cost = 1;
SELECT rows_read('TABLE rises'), rows_read($$TABLE rises LIMIT 3$$) < 1100, rows_read($$EXECUTE asked ('s3', at(100), at(200))$$) < 130,
       rows_read($$SELECT * FROM op_series('indexed') WHERE sensor = 's1'$$);
EXECUTE asked ('s2', at(100), at(200));
EXECUTE asked (NULL, at(100), at(200));
RESET plan_cache_mode;

-- Values from an outer query. Many of them cost no more than a few whole searches.
SELECT array_agg((SELECT count(*) FROM rises WHERE sensor = 's' || i % 4 + 1 AND start_time < at(i * 99)))
     = array_agg((SELECT count(*) FROM (TABLE rises OFFSET 0) AS r WHERE sensor = 's' || i % 4 + 1 AND start_time < at(i * 99)))
FROM generate_series(1, 40) AS i;
SELECT rows_read($$SELECT (SELECT count(*) FROM rises WHERE sensor = 's' || i % 4 + 1) FROM generate_series(1, 200) AS i$$) < 4 * 26010;
SELECT p, count(f.sensor), (SELECT count(*) FROM op_find('plain', p, sensors => '{s1}'))
FROM unnest('{"{1,2}","{3,2,1}"}'::oppattern[]) AS p LEFT JOIN op_find('plain', p) AS f ON sensor = 's1' GROUP BY p ORDER BY p;
BEGIN;
DECLARE back CURSOR FOR SELECT start_time FROM rises WHERE sensor = 's2';
FETCH 3 FROM back;
FETCH BACKWARD 1 FROM back;
COMMIT;

-- A style in which a sensor's text does not read back.
CREATE TABLE thirds AS SELECT 1 / 3::float8 AS sensor, ts, value FROM lone;
SET extra_float_digits = -12;
SELECT count(*) FROM op_find('thirds', '{1,2}') WHERE sensor = '0.333';
RESET extra_float_digits;

-- The right to call the function still counts.
CREATE ROLE regress_narrow;
GRANT USAGE ON SCHEMA narrowing TO regress_narrow;
GRANT SELECT ON plain TO regress_narrow;
BEGIN;
REVOKE EXECUTE ON FUNCTION op_find FROM PUBLIC;
SET LOCAL ROLE regress_narrow;
SELECT * FROM op_find('plain', '{1,2}') LIMIT 1;
ROLLBACK;

-- Estimates are within a factor of three.
CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (ts);
CREATE TABLE early PARTITION OF parted FOR VALUES FROM (MINVALUE) TO ('2024-04-01');
CREATE TABLE late PARTITION OF parted DEFAULT;
INSERT INTO parted SELECT 's' || i % 20, at(i / 20), brute.noise(1, i, 9999) FROM generate_series(0, 199999) AS i;
CREATE VIEW shown AS TABLE parted;
ANALYZE parted;
CREATE FUNCTION error_factor(query text) RETURNS float8 LANGUAGE sql AS $$
	SELECT exp(abs(ln((plan ->> 'Plan Rows')::float8 / (plan ->> 'Actual Rows')::float8)))
	FROM CAST(brute.plan(query, 'ANALYZE, FORMAT JSON') AS jsonb) AS plans, jsonb_extract_path(plans, '0', 'Plan') AS plan $$;
SELECT query FROM unnest(ARRAY[
	$$op_find('parted', '{1,3,2}')$$, $$op_find('early', '{1,3,2}')$$, $$op_find('shown', '{1,3,2}')$$, $$op_series('parted')$$,
	$$op_find('parted', '{1,3,2}', sensors => '{s1}', since => at(9000))$$, $$op_series('parted') WHERE sensor IN ('s1', 's2')$$,
	$$op_find('parted', '{1,3,2}') WHERE sensor = 's1'$$, $$op_find('parted', '{1,3,2}') WHERE start_time BETWEEN at(100) AND at(300)$$]) AS query
WHERE error_factor('SELECT * FROM ' || query) > 3;
DROP SCHEMA narrowing CASCADE;
DROP ROLE regress_narrow;
