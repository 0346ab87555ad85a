
-- Matching.

CREATE FUNCTION op_match(series opseries, pattern oppattern,
	relation text DEFAULT 'order', overlapping boolean DEFAULT true)
RETURNS TABLE (start_pos integer, end_pos integer, start_time timestamptz, end_time timestamptz)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_count(series opseries, pattern oppattern,
	relation text DEFAULT 'order', overlapping boolean DEFAULT true) RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_contains(series opseries, pattern oppattern) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
CREATE FUNCTION op_contains_selectivity(internal, oid, internal, integer) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE OPERATOR @> (LEFTARG = opseries, RIGHTARG = oppattern, FUNCTION = op_contains,
	RESTRICT = op_contains_selectivity, JOIN = contjoinsel);

CREATE FUNCTION op_contains_cartesian(series opseries, pattern oppattern) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
CREATE FUNCTION op_contains_cartesian_selectivity(internal, oid, internal, integer) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE OPERATOR @~ (LEFTARG = opseries, RIGHTARG = oppattern, FUNCTION = op_contains_cartesian,
	RESTRICT = op_contains_cartesian_selectivity, JOIN = contjoinsel);
