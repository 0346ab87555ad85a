\pset format unaligned
\pset tuples_only on
SET timezone = 'America/New_York';
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA tables;
SET search_path = tables, public;

-- Ties, gaps, equal times, rows that are left out, and a sensor of several pieces, in no order.
CREATE TABLE readings AS
SELECT 's' || sensor AS sensor,
       timestamptz '2024-03-01' + (i - (i % 50 = 0)::int + i / 700 * 9) * interval '10 minutes' AS ts,
       nullif(brute.noise(sensor, i, 1000), 7) % (sensor * sensor + 3) AS value
FROM generate_series(1, 4) AS sensor, generate_series(1, (ARRAY[2, 300, 2000, 9000])[sensor]) AS i
ORDER BY brute.noise(sensor + 9, i, 100000);
INSERT INTO readings VALUES (NULL, '2024-03-02', 1), (NULL, '2024-03-03', 2), ('s2', NULL, 1),
	('s2', 'infinity', 100), ('s2', '-infinity', -1);
CREATE VIEW series AS
SELECT sensor, row_number() OVER (ORDER BY sensor)::int AS series_no, opseries_agg(ts, value ORDER BY ts, value) AS s
FROM readings WHERE sensor IS NOT NULL AND isfinite(ts) GROUP BY 1;
CREATE TABLE long_shapes AS
SELECT (s::float8[])[4970:4969 + n] AS pattern FROM series, unnest('{13,33,34,70}'::int[]) AS n WHERE sensor = 's4';

-- Each call under each scope, against the same work on series.
CREATE FUNCTION wrong() RETURNS SETOF text LANGUAGE sql AS $f$
SELECT brute.find_wrong('readings', pattern)
FROM (VALUES ('{1}'::float8[]), ('{1,1}'), ('{1,3,2,5,4}') UNION ALL TABLE long_shapes) AS patterns (pattern)
UNION ALL
SELECT ours || scope || ': ' || brute.differences(format(ours, scope),
	format('WITH scoped AS (SELECT sensor, row_number() OVER (ORDER BY sensor) AS series_no, s FROM (%s) AS x WHERE op_length(s) > 0), '
	       'collection AS (SELECT array_agg(s ORDER BY sensor) AS a FROM scoped) %s', scoped, expected))
FROM (VALUES
	('', 'TABLE series'),
	($$, sensors => '{s4,s2,s4,none,NULL}'$$, $$SELECT * FROM series WHERE sensor IN ('s2', 's4')$$),
	($$, since => '2024-03-10 03:00', until => '2024-04-20 00:10'$$,
	 $$SELECT sensor, op_between(s, '2024-03-10 03:00', '2024-04-20 00:10') AS s FROM series$$),
	($$, max_gap => '15 minutes'$$, $$SELECT sensor, op_mark_gaps(s, '15 minutes') AS s FROM series$$)) AS scopes (scope, scoped),
(VALUES
	($$SELECT * FROM op_series('readings'%s)$$, 'SELECT sensor, s FROM scoped'),
	($$SELECT * FROM op_find('readings', '{2,1,3}'%s)$$, $$SELECT sensor, start_time, end_time FROM scoped, op_match(s, '{2,1,3}')$$),
	($$SELECT * FROM op_find('readings', '{2,1,4,3}', 'cartesian'%s)$$,
	 $$SELECT sensor, start_time, end_time FROM scoped, op_match(s, '{2,1,4,3}', 'cartesian')$$),
	($$SELECT * FROM op_find('readings', '{2,1,4,3}', 'trend'%s)$$,
	 $$SELECT sensor, start_time, end_time FROM scoped, op_match(s, '{2,1,4,3}', 'trend')$$),
	($$SELECT * FROM op_find_similar('readings', '{1,2,3,4,9,8,7,6,5}', 40%s) WITH ORDINALITY$$,
	 $$SELECT sensor, start_time, end_time, distance, ordinality
	   FROM collection, op_similar_across(a, '{1,2,3,4,9,8,7,6,5}', 40) WITH ORDINALITY JOIN scoped USING (series_no)$$),
	($$SELECT * FROM op_find_similar('readings', '{1,2,3,2}', NULL, 0.1%s)$$,
	 $$SELECT sensor, start_time, end_time, distance FROM collection, op_similar_across(a, '{1,2,3,2}', NULL, 0.1) JOIN scoped USING (series_no)$$),
	($$SELECT * FROM op_mine('readings', 30%s)$$,
	 $$SELECT pattern, length, support, extension_support, sensor, start_time, end_time, series_count
	   FROM collection, op_maximal_across(a, 30) JOIN scoped USING (series_no)$$),
	($$SELECT pattern, support, sensor_count FROM op_mine('readings', 30, 'closed', 2%s)$$,
	 'SELECT pattern, support, series_count FROM collection, op_closed_across(a, 30, 2)'),
	($$SELECT pattern, support FROM op_mine('readings', 30, 'frequent', 2, 3%s)$$,
	 'SELECT pattern, support FROM collection, op_frequent_across(a, 30, 2, 3)')) AS calls (ours, expected)
$f$;
SELECT wrong();
SET work_mem = '64kB';
CREATE INDEX ON readings (sensor, ts);
SELECT wrong();
RESET work_mem;

-- Following changes no answer, before a refresh, after one, or after further changes.
CALL op_follow('readings');
SELECT wrong();
CALL op_refresh('readings');
SELECT points, stale_points, problem FROM op_followed;
SELECT wrong();
UPDATE readings SET sensor = 's0' WHERE sensor = 's4' AND ts::date = '2024-03-29';
DELETE FROM readings WHERE sensor = 's1' OR ts::date = '2024-03-12';
INSERT INTO readings SELECT sensor, max(ts) + '1 hour', 0 FROM readings WHERE isfinite(ts) GROUP BY 1;
SELECT wrong();
CALL op_refresh('readings');
SELECT wrong();

-- A pattern that is longer than two pieces, and one changed row in its middle.
CREATE TABLE walk AS SELECT 1 AS sensor, to_timestamp(i) AS ts, brute.noise(1, i, 1000) AS value FROM generate_series(1, 30000) AS i;
CREATE VIEW long_match AS SELECT extract(epoch FROM start_time)::int AS first, extract(epoch FROM end_time)::int AS last
FROM op_find('walk', (SELECT op_shape_agg(brute.noise(1, i, 1000)) FROM generate_series(3001, 13000) AS i));
CALL op_follow('walk');
CALL op_refresh('walk');
TABLE long_match;
UPDATE walk SET value = -value - 1 WHERE ts = to_timestamp(8000);
TABLE long_match;
CALL op_refresh('walk');
UPDATE walk SET value = -value - 1 WHERE ts = to_timestamp(8000);
TABLE long_match;

-- A followed table's rows are not read, and a rare shape comes by the index.
CALL op_refresh('walk');
SELECT pg_stat_force_next_flush();
BEGIN READ ONLY;
SELECT count(*) FROM op_find('walk', (SELECT op_shape_agg(brute.noise(1, i, 1000)) FROM generate_series(4060, 4075) AS i));
SELECT pg_stat_get_xact_numscans('walk'::regclass), pg_stat_get_xact_numscans('walk_op_data_series_idx'::regclass);
COMMIT;

-- Every type of time, value and sensor.
CREATE DOMAIN moment AS timestamp;
CREATE DOMAIN price AS numeric(10, 2);
CREATE TYPE mood AS ENUM ('sad', 'fine');
CREATE TYPE place AS (room int, shelf text);
CREATE TABLE kinds AS
SELECT k::int2 AS "small key", (ARRAY['sad', 'fine'])[k]::mood AS mood, md5(k::text)::uuid AS uuid, ('n' || k)::varchar(5) AS name,
       ROW(k, 'a')::place AS place, ARRAY[k, k] AS list, k::text::xid AS xid, k = 1 AS flag,
       date '2024-03-01' + i AS day, (timestamp '2024-10-20' + i * interval '7 hours')::moment AS moment,
       1700000000 + i * 60 AS epoch, 1700000000::bigint + i AS "Epoch ""8""",
       (v / 100.0)::price AS price, v::int2 AS small, v::bigint AS big, v::float4 AS real
FROM generate_series(1, 2) AS k, generate_series(1, 200) AS i, brute.noise(k, i, 9) AS v;
CREATE TABLE choices AS
SELECT * FROM unnest('{small key,mood,uuid,name,place,list,xid,flag}'::text[],
                     '{day,moment,epoch,"Epoch \"8\"",day,moment,epoch,day}'::text[],
                     '{price,small,big,real,price,small,big,real}'::text[]) AS c (s, t, v);
CREATE FUNCTION wrong_kind(s text, t text, v text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT s || ': ' || brute.find_wrong('kinds', '{1,3,2}',
		format('SELECT %I::text AS sensor, %s(%I) AS ts, %I AS value FROM kinds WHERE %s', s,
		       CASE WHEN t ILIKE 'epoch%' THEN 'to_timestamp' END, t, v, condition),
		format(', sensor_column => %L, time_column => %L, value_column => %L', s, t, v) || scope)
	FROM (VALUES ('true', ''), ('flag', format(', sensors => ARRAY(SELECT %I::text FROM kinds WHERE flag)', s))) AS scopes (condition, scope) $$;
SELECT wrong_kind(s, t, v) FROM choices;
DO $$
DECLARE
	c choices;
BEGIN
	FOR c IN TABLE choices LOOP
		CALL op_follow('kinds', c.s, c.t, c.v);
		CALL op_refresh('kinds', '{"{1,2}"}');
		UPDATE kinds SET price = 1 - price, small = -small, big = -big, real = -real WHERE day = '2024-04-01';
		RAISE INFO '% % %', c.s, ARRAY(SELECT wrong_kind(c.s, c.t, c.v)), (SELECT (points, stale_points, problem) FROM op_followed WHERE source = 'kinds'::regclass);
		CALL op_unfollow('kinds');
	END LOOP;
END $$;

-- No sensor column, a unit of time, and several value columns.
CREATE TABLE quotes (ms bigint, bid numeric, ask numeric);
INSERT INTO quotes VALUES (1700000000001, 1.10, 3), (1700000000002, 1.2, 2), (1700000000003, 1.20, 1);
CALL op_follow('quotes', NULL, 'ms', 'bid', time_unit => 'ms');
CALL op_follow('quotes', NULL, 'ms', 'ask', time_unit => 'ms');
CALL op_refresh('quotes', '{"{2,1}"}');
SELECT sensor IS NULL, start_time, end_time FROM op_find('quotes', '{1,2,2}');
SELECT start_time FROM op_find('quotes', '{2,1}', value_column => 'ask', since => to_timestamp(1700000000.002));
SELECT (SELECT count(*) FROM quotes_matches), (SELECT count(*) FROM quotes_ask_matches);
SELECT value_column, points, time_unit FROM op_followed WHERE source = 'quotes'::regclass;

-- Series as values, and joining them.
CREATE TABLE days AS SELECT sensor, opseries_agg(ts, value ORDER BY ts, value) AS value FROM readings WHERE isfinite(ts) GROUP BY sensor, ts::date;
SELECT brute.find_wrong('days', '{1,3,2,4}', 'TABLE readings');
SELECT brute.differences($$SELECT sensor, opseries_agg(value) FROM days WHERE sensor IS NOT NULL GROUP BY 1$$, 'SELECT sensor, s FROM series');
CREATE TABLE untimed AS SELECT seed % 2 AS sensor, brute.sample(seed, 60)::opseries AS value FROM generate_series(1, 9) AS seed;
SELECT brute.differences($$SELECT pattern, support FROM op_mine('untimed', 4, 'closed')$$,
	'SELECT pattern, support FROM op_closed_across(ARRAY(SELECT value FROM untimed), 4)');

-- NULL in, nothing out; and what is refused.
SELECT count(*) FROM (SELECT FROM op_find(NULL, '{1}') UNION ALL SELECT FROM op_find('readings', NULL)
	UNION ALL SELECT FROM op_find('readings', '{1}', sensors => '{}') UNION ALL SELECT FROM op_mine('readings', NULL)
	UNION ALL SELECT FROM op_series('readings', since => 'infinity') UNION ALL SELECT FROM op_find_similar('readings', NULL)) AS none;
SELECT brute.error('SELECT * FROM ' || call) FROM unnest(ARRAY[
	$$op_find('kinds', '{1}')$$, $$op_find('kinds', '{1}', time_column => 'day', value_column => 'name')$$,
	$$op_find('readings', '{1}', sensor_column => 'nobody')$$, $$op_find('walk', '{1}', sensors => '{x}')$$,
	$$op_find('quotes', '{1}', sensors => '{x}')$$, $$op_find('walk_op_data_series_idx', '{1}')$$, $$op_find(1, '{1}')$$,
	$$op_find('untimed', '{1}')$$, $$op_mine('walk', 2, 'best')$$, $$op_mine('walk', 0)$$,
	$$op_find('walk', '{1}', max_gap => '-1 day')$$, $$op_find_similar('walk', '{1,2}', -1)$$,
	$$(SELECT opseries_agg(value) FROM untimed) AS x$$]) AS call;
SELECT * FROM op_find('kinds', '{1}');

DROP SCHEMA tables CASCADE;
