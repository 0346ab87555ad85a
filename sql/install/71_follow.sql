
-- Following a table. OR REPLACE marks what 0.1.0 had in another language.

CREATE OR REPLACE FUNCTION op_follow_trigger() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE C;

CREATE PROCEDURE op_follow(source regclass, sensor_column name DEFAULT 'sensor',
	time_column name DEFAULT 'ts', value_column name DEFAULT 'value', time_zone text DEFAULT 'UTC',
	time_unit text DEFAULT 's')
	AS 'MODULE_PATHNAME' LANGUAGE C;

CREATE OR REPLACE PROCEDURE op_refresh(source regclass, patterns oppattern[] DEFAULT '{}',
	relation text DEFAULT 'order')
	AS 'MODULE_PATHNAME' LANGUAGE C;

CREATE PROCEDURE op_unfollow(source regclass) AS 'MODULE_PATHNAME' LANGUAGE C;

-- The function takes one table, so that a condition on the source spares counting the others.
CREATE FUNCTION op_followed_columns(source regclass)
RETURNS TABLE (value_column name, points bigint, stale_points bigint, bytes bigint,
	refreshed_at timestamptz, problem text, sensor_column name, time_column name, time_zone text,
	time_unit text)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT COST 100000 ROWS 1;
CREATE VIEW op_followed AS
SELECT source, followed.*
FROM (SELECT DISTINCT tgrelid::pg_catalog.regclass AS source FROM pg_catalog.pg_trigger
      WHERE tgfoid = 'op_follow_trigger()'::pg_catalog.regprocedure::pg_catalog.oid) AS triggered,
     op_followed_columns(source) AS followed;
GRANT SELECT ON op_followed TO PUBLIC;

-- For the _days and _changes views of 0.2.0, which a dump may bring.
CREATE FUNCTION op_piece_days(times bytea, series opseries, points integer, time_type regtype,
	time_unit text, time_zone text)
RETURNS TABLE (day date, day_series opseries)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 5000 ROWS 3;
CREATE FUNCTION op_unlogged_days(log regclass, sensor_type anyelement)
RETURNS TABLE (sensor anyelement, day date)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000;
