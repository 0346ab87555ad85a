
-- Analysis and pictures.

CREATE FUNCTION op_turning_points(series opseries, min_change float8 DEFAULT 0) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_quantize(series opseries, step float8) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_mark_gaps(series opseries, max_gap interval) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
CREATE FUNCTION op_mark_gaps(series opseries, max_gap interval, time_zone text) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_next(series opseries, pattern oppattern)
RETURNS TABLE (next_pattern oppattern, direction text, support bigint, confidence float8)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE ROWS 8 SUPPORT op_planner_support;

CREATE FUNCTION op_distribution(series opseries, length integer)
RETURNS TABLE (pattern oppattern, support bigint, share float8)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE ROWS 100 SUPPORT op_planner_support;

CREATE FUNCTION op_entropy(series opseries, length integer) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_sparkline(series opseries, width integer DEFAULT 60) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_svg(series opseries, highlight oppattern DEFAULT NULL,
	width integer DEFAULT 600, height integer DEFAULT 120) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT op_planner_support;
