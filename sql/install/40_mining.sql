
-- Mining. Not strict, since a NULL length is no bound.

CREATE FUNCTION op_maximal(series opseries, min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;

CREATE FUNCTION op_closed(series opseries, min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;

CREATE FUNCTION op_frequent(series opseries, min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;

CREATE FUNCTION op_maximal_across(series opseries[], min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz,
	series_no integer, series_count integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;

CREATE FUNCTION op_closed_across(series opseries[], min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz,
	series_no integer, series_count integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;

CREATE FUNCTION op_frequent_across(series opseries[], min_support bigint,
	min_length integer DEFAULT 1, max_length integer DEFAULT NULL)
RETURNS TABLE (pattern oppattern, length integer, support bigint, extension_support bigint,
	start_pos integer, start_time timestamptz, end_time timestamptz,
	series_no integer, series_count integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 5000 SUPPORT op_planner_support;
