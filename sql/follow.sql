\pset format unaligned
\pset tuples_only on
SET timezone = 'Asia/Tokyo';

-- Names that need quoting, an extension outside the search path, and a caller who is no superuser.
CREATE ROLE regress_opst_owner;
CREATE SCHEMA "my ""opst""";
ALTER EXTENSION opst SET SCHEMA "my ""opst""";
GRANT USAGE ON SCHEMA "my ""opst""" TO regress_opst_owner;
CREATE SCHEMA "a%s.b" AUTHORIZATION regress_opst_owner;
SET ROLE regress_opst_owner;
SET search_path = "a%s.b";
CREATE TABLE "r'; --" ("who%I" int, "when""" timestamptz, "$1" int);
CREATE VIEW readings (sensor, ts, value) AS TABLE "r'; --";
CREATE FUNCTION add(first int, last int, late boolean) RETURNS void LANGUAGE sql AS $$
	INSERT INTO readings SELECT sensor, timestamptz '2024-03-01' + i * sensor * interval '3 hours', brute.noise(sensor, i, 4)
	FROM unnest('{1,2,9}'::int[]) AS sensor, generate_series(first, last) AS i WHERE (i % 7 = 0) = late $$;
SELECT add(1, 100, false);
CALL "my ""opst""".op_follow('"r''; --"', 'who%I', 'when"', '$1', 'Europe/Paris');
CREATE PROCEDURE refresh() LANGUAGE sql AS $$ CALL "my ""opst""".op_refresh('"r''; --"', '{"{1,2}","{1,3,2,3}"}') $$;
CREATE VIEW wrong AS
SELECT brute.differences($$SELECT sensor, day, series::float8[] FROM "r'; --_days"$$,
	$$SELECT sensor, (ts AT TIME ZONE 'Europe/Paris')::date, array_agg(value::float8 ORDER BY ts) FROM readings GROUP BY 1, 2$$)
UNION ALL SELECT brute.differences($$SELECT sensor, start_time, end_time, pattern::text FROM "r'; --_matches"$$,
	$$SELECT sensor, times[start_pos], times[start_pos + n - 1], likeness
	  FROM (SELECT sensor, array_agg(ts ORDER BY ts) AS times, array_agg(value ORDER BY ts) AS vals FROM readings GROUP BY 1) AS x,
	       unnest('{2,4}'::int[]) AS n, brute.windows(vals, n) WHERE likeness IN ('{1,2}', '{1,3,2,3}')$$);
CALL refresh();
TABLE wrong;

-- New rows, late rows, changes and deletions, with matches that span several days.
SELECT add(101, 200, false);
CALL refresh();
TABLE wrong;
SELECT add(1, 200, true);
CALL refresh();
TABLE wrong;
UPDATE readings SET value = 3 - value, ts = ts + '1 hour' WHERE extract(day FROM ts) = 5;
DELETE FROM readings WHERE extract(day FROM ts) IN (10, 11, 12);
CALL refresh();
TABLE wrong;

-- Going over every day again writes no match.
CREATE VIEW versions AS SELECT xmin::text AS version FROM "r'; --_matches";
CREATE TABLE before AS TABLE versions;
UPDATE readings SET value = value;
CALL refresh();
SELECT brute.differences('TABLE versions', 'TABLE before');

SELECT brute.error('CALL "my ""opst""".' || call) FROM unnest(ARRAY[
	$$op_refresh('before')$$, $$op_follow('before')$$]) AS call;
RESET ROLE;
RESET search_path;
ALTER EXTENSION opst SET SCHEMA public;
SET client_min_messages = warning;
DROP SCHEMA "a%s.b", "my ""opst""" CASCADE;
DROP ROLE regress_opst_owner;
