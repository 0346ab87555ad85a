
-- The shape of rows in order of time, with the forms that opseries_agg has.

CREATE AGGREGATE op_shape_agg(ts timestamptz, value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(ts timestamptz, value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(ts timestamp, value float8) (
	SFUNC = opseries_agg_step, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(ts timestamp, value bigint) (
	SFUNC = opseries_agg_step_bigint, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(ts date, value float8) (
	SFUNC = opseries_agg_step_date, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
CREATE AGGREGATE op_shape_agg(ts date, value bigint) (
	SFUNC = opseries_agg_step_date_bigint, STYPE = internal, FINALFUNC = op_shape_agg_final,
	PARALLEL = SAFE);
