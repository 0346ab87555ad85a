
-- Squares.

CREATE FUNCTION op_squares(series opseries, min_half integer DEFAULT 2, max_half integer DEFAULT NULL)
RETURNS TABLE (start_pos integer, half_length integer, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_square_lengths(series opseries)
RETURNS TABLE (half_length integer, start_pos integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE ROWS 20 SUPPORT op_planner_support;
