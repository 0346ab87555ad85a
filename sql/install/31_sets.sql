
-- Many patterns at once.

CREATE FUNCTION op_match_any(series opseries, patterns oppattern[], relation text DEFAULT 'order')
RETURNS TABLE (pattern_no integer, start_pos integer, end_pos integer,
	start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_counts(series opseries, patterns oppattern[], relation text DEFAULT 'order')
RETURNS bigint[]
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_match_tree(parents integer[], vals float8[], patterns oppattern[],
	relation text DEFAULT 'order')
RETURNS TABLE (pattern_no integer, end_node integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 ROWS 100;
