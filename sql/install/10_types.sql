\echo Use "CREATE EXTENSION opst" to load this file. \quit

-- The two types. Input is only stable, because a time without an offset is read in the TimeZone.

CREATE TYPE opseries;
CREATE FUNCTION opseries_in(cstring) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION opseries_out(opseries) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION opseries_recv(internal) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION opseries_send(opseries) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
-- Not compressed, so that a slice fetches only its own blocks.
CREATE TYPE opseries (
	INPUT = opseries_in, OUTPUT = opseries_out, RECEIVE = opseries_recv, SEND = opseries_send,
	STORAGE = external);
COMMENT ON TYPE opseries IS 'a sequence of float8 values and gaps, with or without times';

CREATE TYPE oppattern;
CREATE FUNCTION oppattern_in(cstring) RETURNS oppattern
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION oppattern_out(oppattern) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION oppattern_recv(internal) RETURNS oppattern
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION oppattern_send(oppattern) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE oppattern (
	INPUT = oppattern_in, OUTPUT = oppattern_out, RECEIVE = oppattern_recv, SEND = oppattern_send,
	STORAGE = extended);
COMMENT ON TYPE oppattern IS 'a shape: the dense ranks of a window of values';

CREATE FUNCTION op_planner_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
