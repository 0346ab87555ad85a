
-- The index.

CREATE FUNCTION opst_handler(internal) RETURNS index_am_handler AS 'MODULE_PATHNAME' LANGUAGE C;
CREATE ACCESS METHOD opst TYPE INDEX HANDLER opst_handler;

CREATE FUNCTION opst_order_relation(internal) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opst_cartesian_relation(internal) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS opseries_ops DEFAULT FOR TYPE opseries USING opst AS
	OPERATOR 1 @> (opseries, oppattern),
	FUNCTION 1 opst_order_relation(internal);
CREATE OPERATOR CLASS opseries_cartesian_ops FOR TYPE opseries USING opst AS
	OPERATOR 2 @~ (opseries, oppattern),
	FUNCTION 1 opst_cartesian_relation(internal);

CREATE FUNCTION op_search_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- These are restricted because a parallel worker cannot read a temporary index.
CREATE FUNCTION op_search(index regclass, pattern oppattern)
RETURNS TABLE (table_oid oid, row_id tid, start_pos integer)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED COST 5000 ROWS 100
	SUPPORT op_search_support;

CREATE FUNCTION op_index_info(index regclass,
	OUT format_version integer, OUT segments bigint, OUT series bigint, OUT points bigint,
	OUT pending_points bigint, OUT dead_points bigint, OUT bytes bigint, OUT free_bytes bigint,
	OUT points_without_tree bigint)
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED COST 1000;

CREATE FUNCTION op_index_check(index regclass) RETURNS void
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED COST 1000000;
