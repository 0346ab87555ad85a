
-- Row estimates. Calling it also loads the library, whose hook passes conditions down.
CREATE FUNCTION opst_table_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
ALTER FUNCTION op_find(regclass, oppattern, text, text[], timestamptz, timestamptz, interval, name,
	name, name) SUPPORT opst_table_support;
ALTER FUNCTION op_series(regclass, text[], timestamptz, timestamptz, interval, name, name, name)
	SUPPORT opst_table_support;
