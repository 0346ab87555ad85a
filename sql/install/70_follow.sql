
-- Following a growing (sensor, time, value) table. All of it runs with the caller's privileges.
-- The extension can move, so its schema is looked up at run time.

-- Queues the days that a statement touched. A watermark would miss rows that commit late.
-- Its one argument holds op_follow's settings, and op_refresh reads them from there too.
CREATE FUNCTION op_follow_trigger() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
	setup jsonb := TG_ARGV[0];
	changed text;
BEGIN
	FOREACH changed IN ARRAY CASE TG_OP WHEN 'INSERT' THEN '{new_rows}'::text[]
		WHEN 'DELETE' THEN '{old_rows}' ELSE '{old_rows,new_rows}' END
	LOOP
		EXECUTE format(
			'INSERT INTO %I.%I SELECT DISTINCT %3$I, (%4$I AT TIME ZONE $1)::date FROM %5$I
			 WHERE %3$I IS NOT NULL AND isfinite(%4$I)',
			TG_TABLE_SCHEMA, setup->>'changes', setup->>'sensor', setup->>'time', changed)
		USING setup->>'zone';
	END LOOP;
	RETURN NULL;
END
$$;

CREATE PROCEDURE op_follow(source regclass, sensor_column name DEFAULT 'sensor',
	time_column name DEFAULT 'ts', value_column name DEFAULT 'value', time_zone text DEFAULT 'UTC')
LANGUAGE plpgsql AS $$
DECLARE
	opst name := (SELECT nspname FROM pg_catalog.pg_extension e
		JOIN pg_catalog.pg_namespace n ON n.oid = extnamespace WHERE extname = 'opst');
	home name;
	base text;
	setup jsonb;
	event record;
BEGIN
	SELECT nspname, relname INTO STRICT home, base FROM pg_catalog.pg_class c
	JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace WHERE c.oid = source;
	IF octet_length(base || '_changes') > 63 THEN
		RAISE name_too_long USING MESSAGE = format('name of table %s is too long to follow', source),
			HINT = 'Leave room for the suffix "_changes".';
	END IF;
	IF NOT EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = source
		AND attname = time_column AND atttypid = 'timestamptz'::regtype) THEN
		RAISE invalid_parameter_value
			USING MESSAGE = format('%s has no timestamptz column %I', source, time_column),
			HINT = 'Name the column with time_column.';
	END IF;
	EXECUTE format('SELECT %I::float8, now() AT TIME ZONE $1 FROM %s LIMIT 0', value_column, source)
	USING time_zone;
	setup := jsonb_build_object('sensor', sensor_column, 'time', time_column, 'value', value_column,
		'zone', time_zone, 'changes', base || '_changes', 'days', base || '_days',
		'matches', base || '_matches');

	-- The triggers come first: their lock keeps rows from slipping in before the history is queued.
	FOR event IN SELECT * FROM (VALUES ('insert', 'NEW TABLE AS new_rows'),
		('update', 'OLD TABLE AS old_rows NEW TABLE AS new_rows'),
		('delete', 'OLD TABLE AS old_rows')) AS events (name, tables)
	LOOP
		EXECUTE format('CREATE TRIGGER %I AFTER %s ON %s REFERENCING %s
			FOR EACH STATEMENT EXECUTE FUNCTION %I.op_follow_trigger(%L)',
			'op_follow_' || event.name, event.name, source, event.tables, opst, setup);
	END LOOP;
	EXECUTE format($sql$
		CREATE TABLE %1$I.%2$I (sensor, day) AS
			SELECT DISTINCT %5$I, (%6$I AT TIME ZONE %7$L)::date FROM %8$s
			WHERE %5$I IS NOT NULL AND isfinite(%6$I);
		CREATE TABLE %1$I.%3$I (LIKE %1$I.%2$I, series %9$I.opseries NOT NULL,
			PRIMARY KEY (sensor, day));
		CREATE INDEX ON %1$I.%3$I USING opst (series);
		CREATE TABLE %1$I.%4$I AS SELECT sensor FROM %1$I.%2$I WITH NO DATA;
		ALTER TABLE %1$I.%4$I ADD start_time timestamptz, ADD end_time timestamptz,
			ADD pattern %9$I.oppattern, ADD relation text, ADD found_at timestamptz DEFAULT now(),
			ADD PRIMARY KEY (sensor, start_time, end_time, pattern, relation);
		$sql$, home, setup->>'changes', setup->>'days', setup->>'matches', sensor_column,
		time_column, time_zone, source, opst);
END
$$;

CREATE PROCEDURE op_refresh(source regclass, patterns oppattern[] DEFAULT '{}',
	relation text DEFAULT 'order')
LANGUAGE plpgsql AS $$
DECLARE
	opst name := (SELECT nspname FROM pg_catalog.pg_extension e
		JOIN pg_catalog.pg_namespace n ON n.oid = extnamespace WHERE extname = 'opst');
	home name;
	setup jsonb;
	reach integer := (SELECT coalesce(max(cardinality(p::integer[])), 1) - 1 FROM unnest(patterns) p);
	points text;
	due record;
BEGIN
	SELECT nspname, convert_from(rtrim(tgargs, decode('00', 'hex')), getdatabaseencoding())
	INTO home, setup
	FROM pg_catalog.pg_trigger t JOIN pg_catalog.pg_class c ON c.oid = tgrelid
	JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
	WHERE tgrelid = source AND tgname = 'op_follow_insert';
	IF NOT FOUND THEN
		RAISE object_not_in_prerequisite_state
			USING MESSAGE = format('table %s is not being followed', source),
			HINT = 'Call op_follow on it first.';
	END IF;
	points := format('SELECT t.%1$I AS ts, t.%2$I AS value FROM %3$s t WHERE t.%4$I = $1 AND t.%1$I',
		setup->>'time', setup->>'value', source, setup->>'sensor');

	-- One run at a time, or an older reading of a day could overwrite a newer.
	PERFORM pg_advisory_xact_lock('pg_catalog.pg_class'::regclass::integer, source::integer);
	FOR due IN EXECUTE format(
		'WITH taken AS (DELETE FROM %I.%I RETURNING sensor, day)
		 SELECT DISTINCT sensor, day, day::timestamp AT TIME ZONE $1 AS opens,
			(day + 1)::timestamp AT TIME ZONE $1 AS closes FROM taken',
		home, setup->>'changes') USING setup->>'zone'
	LOOP
		-- Each window that touches the day lies within it and `reach` points on either side.
		EXECUTE format($sql$
			WITH today AS (%2$s >= $3 AND t.%3$I < $4),
			around AS (
				SELECT %1$I.opseries_agg(ts, value ORDER BY ts, value) AS series, min(ts) AS opens
				FROM ((%2$s < $3 ORDER BY 1 DESC, 2 DESC LIMIT $5) UNION ALL (TABLE today)
					UNION ALL (%2$s >= $4 ORDER BY 1, 2 LIMIT $5)) AS points),
			emptied AS (
				DELETE FROM %4$I.%5$I WHERE sensor = $1 AND day = $2 AND NOT EXISTS (TABLE today)),
			stored AS (
				INSERT INTO %4$I.%5$I AS old
				SELECT $1, $2, %1$I.opseries_agg(ts, value ORDER BY ts, value) FROM today
				HAVING count(*) > 0
				ON CONFLICT (sensor, day) DO UPDATE SET series = excluded.series
				WHERE old.series OPERATOR(%1$I.<>) excluded.series),
			found AS (
				SELECT start_time, end_time, p.pattern
				FROM around, %1$I.op_match_any(series, $6, $7)
				JOIN unnest($6) WITH ORDINALITY AS p (pattern, pattern_no) USING (pattern_no)),
			broken AS (
				DELETE FROM %4$I.%6$I AS m
				WHERE sensor = $1 AND start_time >= least((SELECT opens FROM around), $3)
					AND start_time < $4 AND end_time >= $3
					AND relation = $7 AND pattern OPERATOR(%1$I.=) ANY ($6)
					AND NOT EXISTS (SELECT FROM found f WHERE f.start_time = m.start_time
						AND f.end_time = m.end_time AND f.pattern OPERATOR(%1$I.=) m.pattern))
			INSERT INTO %4$I.%6$I (sensor, start_time, end_time, pattern, relation)
			SELECT $1, start_time, end_time, pattern, $7 FROM found ON CONFLICT DO NOTHING
			$sql$, opst, points, setup->>'time', home, setup->>'days', setup->>'matches')
		USING due.sensor, due.day, due.opens, due.closes, reach, patterns, lower(relation);
	END LOOP;
END
$$;
