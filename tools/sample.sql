-- The demo's data: a week of readings, one a minute, from four sensors.
CREATE EXTENSION opst;
DO $$ BEGIN PERFORM setseed(0.42); END $$;

CREATE TABLE readings (sensor text, ts timestamptz, value float8);
INSERT INTO readings
SELECT sensor, timestamptz '2024-01-01 00:00+00' + minute * interval '1 minute',
       round((level + swing * sin(minute * 2 * pi() / period) + noise * random())::numeric, 1)
FROM (VALUES ('boiler', 70, 8, 90, 2.0), ('fridge', 4, 2, 14, 0.6),
             ('pump', 120, 25, 45, 9.0), ('roof', 12, 6, 1440, 1.5))
       AS sensors (sensor, level, swing, period, noise),
     generate_series(0, 7 * 1440 - 1) AS minute;
ANALYZE readings;
