
-- Joining timed series, as for rolling days up into months.

CREATE FUNCTION opseries_agg_step_series(internal, opseries) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(series opseries) (
	SFUNC = opseries_agg_step_series, STYPE = internal, FINALFUNC = opseries_agg_final,
	PARALLEL = SAFE);

-- An untyped argument would now fit both a number and a series. It prefers text to either.
CREATE FUNCTION opseries_agg_step_text(internal, text) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE opseries_agg(value text) (
	SFUNC = opseries_agg_step_text, STYPE = internal, FINALFUNC = opseries_agg_final,
	PARALLEL = SAFE);
