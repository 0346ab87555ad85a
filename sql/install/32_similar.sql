
-- Similar shapes. The searches are not strict, since a NULL k or max_distance is no bound.

CREATE FUNCTION op_distance(a oppattern, b oppattern) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION op_similar(series opseries, example oppattern, k bigint DEFAULT 10,
	max_distance float8 DEFAULT NULL, overlapping boolean DEFAULT false)
RETURNS TABLE (start_pos integer, end_pos integer, start_time timestamptz, end_time timestamptz,
	distance float8)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_similar_across(series opseries[], example oppattern, k bigint DEFAULT 10,
	max_distance float8 DEFAULT NULL, overlapping boolean DEFAULT false)
RETURNS TABLE (start_pos integer, end_pos integer, start_time timestamptz, end_time timestamptz,
	distance float8, series_no integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_least_distance(series opseries, example oppattern) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
CREATE OPERATOR <~> (LEFTARG = opseries, RIGHTARG = oppattern, FUNCTION = op_least_distance);

CREATE FUNCTION op_downsample(series opseries, factor integer) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
