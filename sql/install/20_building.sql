
-- Building series and taking them apart.

CREATE FUNCTION opseries_agg_step(internal, float8) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opseries_agg_step(internal, timestamptz, float8) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opseries_agg_step_bigint(internal, bigint) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opseries_agg_step_bigint(internal, timestamptz, bigint) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION opseries_agg_final(internal) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_shape_agg_final(internal) RETURNS oppattern
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- The bigint forms exist because the implicit cast to float8 would round in silence.
CREATE AGGREGATE opseries_agg(value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = opseries_agg_final, PARALLEL = SAFE);
CREATE AGGREGATE opseries_agg(value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = opseries_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE opseries_agg(ts timestamptz, value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = opseries_agg_final, PARALLEL = SAFE);
CREATE AGGREGATE opseries_agg(ts timestamptz, value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = opseries_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = op_shape_agg_final, PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);

CREATE FUNCTION opseries(times timestamptz[], vals float8[]) RETURNS opseries
	AS 'MODULE_PATHNAME', 'opseries_from_arrays' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE FUNCTION op_concat(opseries, opseries) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;
CREATE OPERATOR || (LEFTARG = opseries, RIGHTARG = opseries, FUNCTION = op_concat);

CREATE FUNCTION op_length(series opseries) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION op_points(series opseries) RETURNS TABLE (pos integer, ts timestamptz, value float8)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE SUPPORT op_planner_support;

CREATE FUNCTION op_slice(series opseries, start_pos integer, end_pos integer) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 100;

CREATE FUNCTION op_between(series opseries, start_time timestamptz, end_time timestamptz)
RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE COST 200;

CREATE FUNCTION op_shape(series opseries) RETURNS oppattern
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 50;
