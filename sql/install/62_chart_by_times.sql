
-- It takes two arrays, since one of another type would make op_chart(s, NULL) ambiguous.
CREATE FUNCTION op_chart(series opseries, starts timestamptz[], ends timestamptz[],
	title text DEFAULT NULL, width integer DEFAULT 720, height integer DEFAULT 260) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL SAFE SUPPORT op_planner_support;
