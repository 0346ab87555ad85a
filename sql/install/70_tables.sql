
-- Asking a table. These are parallel unsafe because a view may call anything.

CREATE FUNCTION op_find(source regclass, pattern oppattern, relation text DEFAULT 'order',
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (sensor text, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 1000;

CREATE FUNCTION op_find_similar(source regclass, example oppattern, k bigint DEFAULT 10,
	max_distance float8 DEFAULT NULL,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (sensor text, start_time timestamptz, end_time timestamptz, distance float8)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 10;

CREATE FUNCTION op_mine(source regclass, min_support bigint, kind text DEFAULT 'maximal',
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	sensor text, start_time timestamptz, end_time timestamptz, sensor_count integer)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 1000;

CREATE FUNCTION op_series(source regclass,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (sensor text, series opseries)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 100;

-- What those send to the workers of Citus, or through postgres_fdw, grouped by sensor.
CREATE FUNCTION opst_gather_step(internal, "any", "any", "any", bytea) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opst_gather_final(internal) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE AGGREGATE opst_gather(sensor "any", ts "any", value "any", task bytea) (
	SFUNC = opst_gather_step, STYPE = internal, SSPACE = 16384, FINALFUNC = opst_gather_final,
	FINALFUNC_MODIFY = READ_WRITE, PARALLEL = SAFE);
