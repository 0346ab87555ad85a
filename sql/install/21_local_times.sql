
-- Local times are sorted as they are. The implicit cast to timestamptz would first move those that a
-- clock change skips past later ones.

CREATE FUNCTION opseries_agg_final_local(internal) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION opseries_agg_step(internal, timestamp, float8) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(ts timestamp, value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = opseries_agg_final_local,
	PARALLEL = SAFE);
CREATE FUNCTION opseries_agg_step_bigint(internal, timestamp, bigint) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(ts timestamp, value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = opseries_agg_final_local,
	PARALLEL = SAFE);

CREATE FUNCTION opseries_agg_step_date(internal, date, float8) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(ts date, value float8) (
	SFUNC = opseries_agg_step_date, STYPE = internal, FINALFUNC = opseries_agg_final_local,
	PARALLEL = SAFE);
CREATE FUNCTION opseries_agg_step_date_bigint(internal, date, bigint) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(ts date, value bigint) (
	SFUNC = opseries_agg_step_date_bigint, STYPE = internal, FINALFUNC = opseries_agg_final_local,
	PARALLEL = SAFE);
