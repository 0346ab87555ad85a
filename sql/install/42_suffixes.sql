
-- Sparse suffixes. Not strict, since NULL positions means all.

CREATE FUNCTION op_suffixes(series opseries, positions integer[] DEFAULT NULL,
	relation text DEFAULT 'order')
RETURNS TABLE (suffix_no integer, start_pos integer, common_length integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT op_planner_support;
