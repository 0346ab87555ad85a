\pset format unaligned
\pset tuples_only on
SET datestyle = 'ISO';
SET timezone = 'America/New_York';

SELECT op_mark_gaps('{1@2024-11-01,2@2024-11-04}', '3 days', 'America/New_York'), op_mark_gaps('{1@2024-11-01,2@2024-11-04}', '3 days');
SELECT op_mark_gaps('{1@2024-01-01Z,2@2024-02-01Z,3@2024-03-02Z}', '1 month');

-- Against the server's own sum, at steps that fall just short of it, on it and just past it.
CREATE TEMP TABLE zones AS SELECT unnest('{UTC,America/New_York,Australia/Lord_Howe,Pacific/Apia,Atlantic/Azores}'::text[]) AS zone;
CREATE FUNCTION pg_temp.wrong_gaps(zone text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	pairs text := $q$ FROM unnest('{1 day,3 days,24 hours,1 month,1 year,1 month -1 day,1 mon -29 days,1 day 90 min}'::interval[]) AS span,
		generate_series(0, 250) AS i, CAST(timestamptz '2011-01-29 00:00Z' + i * interval '37.5 hours' AS timestamptz) AS earlier,
		unnest('{-1 hour,0,1 us,1 hour}'::interval[]) AS off, greatest(earlier + span + off, earlier) AS later $q$;
BEGIN
	PERFORM set_config('timezone', zone, true), set_config('client_min_messages', 'warning', true);
	RETURN QUERY SELECT brute.differences(
		format('SELECT span::text, i, off, op_length(op_mark_gaps(opseries(ARRAY[earlier, later], ''{1,2}''), span, %L)) = 3', zone) || pairs,
		'SELECT span::text, i, off, later > earlier + span' || pairs);
END $$;
SELECT zone, pg_temp.wrong_gaps(zone) FROM zones;

-- A sum past the last time is later than any.
SELECT op_length(op_mark_gaps('{1@-infinity,2@4000-01-01 BC,3@294276-01-01,4@infinity,5@infinity}', span, 'Asia/Tokyo'))
FROM unnest('{1 us,298000 years,298300 years,178000000 years}'::interval[]) AS span;
SELECT brute.error($$SELECT op_mark_gaps('{}', '1 day', 'Europe/Pariss')$$);

-- Local times keep their order through the hour that the clocks skip, however the rows come.
CREATE TEMP TABLE spring AS
SELECT timestamp '2024-03-10 01:00' + i * interval '25 min' AS ts, i FROM generate_series(7, 0, -1) AS i;
SELECT opseries_agg(ts, i) FROM spring;
SELECT opseries_agg(ts, i::bigint)::float8[], opseries(array_agg(ts), array_agg(i))::float8[],
       opseries(array_agg(ts), array_agg(i::float8))::float8[], opseries(array_agg(ts), array_agg(i::bigint))::float8[]
FROM spring;

-- Samoa had no 30 December 2011.
SET timezone = 'Pacific/Apia';
SELECT opseries_agg(day, i), opseries_agg(day, i::bigint)::float8[], opseries(array_agg(day), array_agg(i))::float8[]
FROM generate_series(3, 1, -1) AS i, CAST(date '2011-12-28' + i AS date) AS day;

-- Every time that a zone has means what the cast makes of it, in the repeated hour too.
CREATE FUNCTION pg_temp.wrong_times(zone text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	times text := $q$ FROM generate_series(1, 30000) AS i, CAST(timestamp '2011-01-01' + i * interval '23 min' AS timestamp) AS t $q$;
BEGIN
	PERFORM set_config('timezone', zone, true);
	RETURN QUERY SELECT brute.differences(
		format($q$SELECT pos, value, ts FROM op_points((SELECT opseries_agg(t, i ORDER BY i DESC) %s))
		          WHERE ts::timestamp = timestamp '2011-01-01' + value * interval '23 min'$q$, times),
		'SELECT i, i::float8, t::timestamptz' || times || 'WHERE t::timestamptz::timestamp = t');
END $$;
SELECT zone, pg_temp.wrong_times(zone) FROM zones;
SELECT opseries_agg(t, 1) FROM unnest('{infinity,-infinity,0100-01-01 BC}'::timestamp[]) AS t;
