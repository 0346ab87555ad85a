
-- Runs, swings, rules, and a chart to read them by.

CREATE FUNCTION op_runs(series opseries, min_points integer DEFAULT 2)
RETURNS TABLE (direction text, start_pos integer, end_pos integer, start_time timestamptz,
	end_time timestamptz, start_value float8, end_value float8)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_swings(series opseries, min_change float8, relative boolean DEFAULT false)
RETURNS TABLE (pos integer, ts timestamptz, value float8, kind text, confirmed boolean)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_match_rule(series opseries, rule text, overlapping boolean DEFAULT true)
RETURNS TABLE (start_pos integer, end_pos integer, start_time timestamptz, end_time timestamptz,
	vals float8[])
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_permutation_entropy(series opseries, length integer DEFAULT 3,
	delay integer DEFAULT 1, "normalize" boolean DEFAULT true, ties text DEFAULT 'position')
RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

-- Not a form of op_svg, since a second one would make op_svg(s, '{1,2}') ambiguous.
-- Its labels are in the current TimeZone.
CREATE FUNCTION op_chart(series opseries, marks int4range[] DEFAULT NULL, title text DEFAULT NULL,
	width integer DEFAULT 720, height integer DEFAULT 260) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE SUPPORT op_planner_support;
