-- The manual's data. First a week of readings, one a minute, from four sensors.
-- On the fifth afternoon the pump runs dry for 25 minutes.
CREATE EXTENSION opst;
DO $$ BEGIN PERFORM setseed(0.42); END $$;

CREATE TABLE readings (sensor text, ts timestamptz, value float8);
INSERT INTO readings
SELECT sensor, timestamptz '2024-01-01 00:00+00' + minute * interval '1 minute',
       round((level + swing * CASE WHEN sensor = 'pump' AND minute BETWEEN 6600 AND 6624 THEN -1.5
                                   ELSE sin(minute * 2 * pi() / period) END + noise * random())::numeric, 1)
FROM (VALUES ('boiler', 70, 8, 90, 2.0), ('fridge', 4, 2, 14, 0.6),
             ('pump', 120, 25, 45, 9.0), ('roof', 12, 6, 1440, 1.5))
       AS sensors (sensor, level, swing, period, noise),
     generate_series(0, 7 * 1440 - 1) AS minute;
ANALYZE readings;

-- Three years of a share's closing prices, on weekdays.
CREATE TABLE prices (day date, close numeric(8, 2));
INSERT INTO prices
SELECT day, 100 * exp(sum(0.03 * (random() + random() - 1)) OVER (ORDER BY day))
FROM generate_series(0, 1095) AS n, CAST(date '2022-01-01' + n AS date) AS day WHERE extract(isodow FROM day) < 6;
