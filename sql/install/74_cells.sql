
-- Asking in time, and with a tolerance.

CREATE FUNCTION op_find_like(source regclass, example_start timestamptz DEFAULT NULL,
	example_end timestamptz DEFAULT NULL, example_sensor text DEFAULT NULL, k bigint DEFAULT 10,
	max_distance float8 DEFAULT NULL, step interval DEFAULT NULL, tolerance float8 DEFAULT NULL,
	stretch float8 DEFAULT 1, example opseries DEFAULT NULL,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (sensor text, start_time timestamptz, end_time timestamptz, distance float8,
	step interval, tolerance float8)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 10;

CREATE FUNCTION op_find_unusual(source regclass, length interval DEFAULT NULL, k bigint DEFAULT 10,
	new_since timestamptz DEFAULT NULL, step interval DEFAULT NULL, tolerance float8 DEFAULT NULL,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (sensor text, start_time timestamptz, end_time timestamptz, score float8,
	distance float8, nearest_time timestamptz, step interval, tolerance float8)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 10;

CREATE FUNCTION op_find_recurring(source regclass, length interval, min_support bigint DEFAULT 3,
	k bigint DEFAULT 3, max_distance float8 DEFAULT NULL, step interval DEFAULT NULL,
	tolerance float8 DEFAULT NULL,
	sensors text[] DEFAULT NULL, since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL,
	max_gap interval DEFAULT NULL, sensor_column name DEFAULT NULL, time_column name DEFAULT NULL,
	value_column name DEFAULT NULL)
RETURNS TABLE (shape_no integer, support bigint, sensor text, start_time timestamptz,
	end_time timestamptz, distance float8, step interval, tolerance float8)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE COST 100000 ROWS 100;
