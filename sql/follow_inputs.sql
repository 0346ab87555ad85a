\pset format unaligned
\pset tuples_only on
SET timezone = UTC;
SET datestyle = ISO;
SET client_min_messages = warning;
CREATE SCHEMA inputs;
SET search_path = inputs, public;

-- A day whose midnight comes twice.
CREATE TABLE azores (sensor text, ts timestamptz, value float8);
SELECT brute.error(format($$CALL op_follow('azores', %s)$$, setting))
FROM unnest($${time_zone => 'Europe/Pariss', "time_zone => NULL", time_unit => 'h', time_column => 'value', value_column => 'sensor'}$$::text[]) AS setting;
CALL op_follow('azores', time_zone => 'Atlantic/Azores');
SELECT brute.error($$CALL op_follow('azores')$$);
INSERT INTO azores SELECT 'a', date '2024-10-27' + t, v FROM unnest('{00:10,00:20,00:30,12:00}'::time[], '{1,2,3,0}'::int[]) AS x (t, v);
SELECT * FROM azores_changes ORDER BY 2;
CALL op_refresh('azores', '{"{1,2}"}');
SELECT sum(op_length(series)), (SELECT count(*) FROM azores_matches), (SELECT count(*) FROM azores_changes) FROM azores_days;

-- Sensors of another type in the same connection, infinite times, equal times, and midnight.
CREATE TABLE today (sensor int, ts timestamptz, value bigint);
CALL op_follow('today');
INSERT INTO today VALUES (1, '-infinity', 1), (1, '2024-01-01', 2), (1, 'infinity', 3);
INSERT INTO today SELECT 2, '2024-01-01', generate_series(1, 7);
INSERT INTO today VALUES (3, '2024-01-01 23:59', 1), (3, '2024-01-02', 2);
CALL op_refresh('today', '{"{1,2}"}');
SELECT sensor, count(*) FROM op_find('today', '{1,2}') GROUP BY 1 ORDER BY 1;

-- Each relation has its own matches, and no refresh leaves one that has gone.
CREATE VIEW kept AS SELECT string_agg(concat_ws(' ', sensor, start_time::date, relation), ', ' ORDER BY sensor, start_time, relation) FROM today_matches;
INSERT INTO today VALUES (3, '2024-01-03', 3);
CALL op_refresh('today', '{"{1,2}"}', 'TREND');
TABLE kept;
INSERT INTO today VALUES (3, '2024-01-04', 4);
CALL op_refresh('today', '{"{1,2}"}');
CALL op_refresh('today', '{"{1,2}"}', 'trend');
TABLE kept;
INSERT INTO today_changes SELECT sensor, day FROM today_days;
CALL op_refresh('today', '{"{1,2}"}', 'trend');
TABLE kept;
DELETE FROM today;
CALL op_refresh('today');
TABLE kept;

-- A value that no float8 can hold stops its own sensor alone.
INSERT INTO today VALUES (1, '2024-01-01', 1), (1, '2024-01-02', 9007199254740993), (2, '2024-01-01', 1), (2, '2024-01-02', 2);
CALL op_refresh('today');
TABLE kept;
SELECT count(*) FROM op_find('today', '{1,2}', sensors => '{2}');
SELECT brute.error($$SELECT * FROM op_find('today', '{1,2}')$$);
UPDATE today SET value = 5 WHERE value > 5;
SELECT count(*) FROM op_find('today', '{1,2}');
SELECT brute.error($$CALL op_refresh('today', ARRAY['$$ || op_shape_agg(brute.noise(1, i, 100000)) || $$'::oppattern])$$)
FROM generate_series(1, 1500) AS i;

-- The type's own equality, off the search path and beside impostors of the built-ins.
CREATE SCHEMA hidden;
CREATE EXTENSION citext SCHEMA hidden;
CREATE TABLE named (sensor hidden.citext, ts timestamptz, value int);
CREATE FUNCTION impostor(timestamptz, timestamptz) RETURNS boolean RETURN false;
CREATE OPERATOR >= (function = impostor, leftarg = timestamptz, rightarg = timestamptz);
CREATE OPERATOR = (function = impostor, leftarg = timestamptz, rightarg = timestamptz);
SET search_path = inputs, pg_catalog, public;
CALL op_follow('named');
INSERT INTO named VALUES ('Pump', '2024-01-01', 1);
CALL op_refresh('named', '{"{1,2}"}');
INSERT INTO named VALUES ('pump', '2024-01-02', 2);
SELECT count(*) FROM op_find('named', '{1,2}', sensors => '{PUMP}');
CALL op_refresh('named', '{"{1,2}"}');
SELECT points, (SELECT count(*) FROM named_matches) FROM op_followed WHERE source = 'named'::regclass;
SET search_path = inputs, public;

-- A publication of everything needs a replica identity on whatever a refresh deletes from.
SET client_min_messages = error;
CREATE TABLE single (ts timestamptz PRIMARY KEY, value int);
CALL op_follow('single', NULL);
CREATE PUBLICATION regress_opst_all FOR ALL TABLES;
INSERT INTO single VALUES ('2024-01-01', 1), ('2024-01-02', 2);
CALL op_refresh('single', '{"{1,2}"}');
UPDATE single SET value = -value;
CALL op_refresh('single', '{"{1,2}"}');
SELECT points, (SELECT count(*) FROM single_matches) FROM op_followed WHERE source = 'single'::regclass;
DROP PUBLICATION regress_opst_all;

-- What cannot be followed.
SELECT brute.error(call) FROM unnest(ARRAY[$$CALL op_follow('kept')$$, 'CALL op_follow(NULL)', $$CALL op_unfollow('pg_class')$$,
	$$CALL op_refresh('today', '{"{1}"}', 'near')$$, $$CALL op_follow('pg_class', 'relname', 'relpages', 'reltuples')$$]) AS call;

DROP SCHEMA inputs, hidden CASCADE;
