
-- The server's own casts would round a bigint[] on its way to float8[], and reorder a timestamp[] on
-- its way to timestamptz[]. Plain forms for those would make a literal such as '{1,2}' ambiguous, as
-- no array type is preferred. So there is one preferred type for values and one for times. Each is
-- an array in all but name, so that a driver can still bind one to a parameter of unstated type.

CREATE TYPE op_values_argument;
CREATE FUNCTION op_values_argument_in(cstring, oid, integer) RETURNS op_values_argument
	AS 'array_in' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_values_argument_out(op_values_argument) RETURNS cstring
	AS 'array_out' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_values_argument_recv(internal, oid, integer) RETURNS op_values_argument
	AS 'array_recv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_values_argument_send(op_values_argument) RETURNS bytea
	AS 'array_send' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE TYPE op_values_argument (
	INPUT = op_values_argument_in, OUTPUT = op_values_argument_out,
	RECEIVE = op_values_argument_recv, SEND = op_values_argument_send,
	ELEMENT = float8, SUBSCRIPT = raw_array_subscript_handler, CATEGORY = 'A', PREFERRED = true,
	ALIGNMENT = double, STORAGE = extended);
CREATE FUNCTION op_values_argument_from_array(anyarray) RETURNS op_values_argument
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (int8[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS IMPLICIT;
CREATE CAST (int2[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS ASSIGNMENT;
CREATE CAST (int4[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS ASSIGNMENT;
CREATE CAST (float4[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS ASSIGNMENT;
CREATE CAST (float8[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS ASSIGNMENT;
CREATE CAST (numeric[] AS op_values_argument) WITH FUNCTION op_values_argument_from_array(anyarray) AS ASSIGNMENT;

CREATE TYPE op_times_argument;
CREATE FUNCTION op_times_argument_in(cstring, oid, integer) RETURNS op_times_argument
	AS 'array_in' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_times_argument_out(op_times_argument) RETURNS cstring
	AS 'array_out' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_times_argument_recv(internal, oid, integer) RETURNS op_times_argument
	AS 'array_recv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION op_times_argument_send(op_times_argument) RETURNS bytea
	AS 'array_send' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
CREATE TYPE op_times_argument (
	INPUT = op_times_argument_in, OUTPUT = op_times_argument_out,
	RECEIVE = op_times_argument_recv, SEND = op_times_argument_send,
	ELEMENT = timestamptz, SUBSCRIPT = raw_array_subscript_handler, CATEGORY = 'A', PREFERRED = true,
	ALIGNMENT = double, STORAGE = extended);
-- Stable, as only its result can make the immutable functions below read the TimeZone.
CREATE FUNCTION op_times_argument_from_array(anyarray) RETURNS op_times_argument
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE CAST (timestamp[] AS op_times_argument) WITH FUNCTION op_times_argument_from_array(anyarray) AS IMPLICIT;
CREATE CAST (date[] AS op_times_argument) WITH FUNCTION op_times_argument_from_array(anyarray) AS IMPLICIT;
CREATE CAST (timestamptz[] AS op_times_argument) WITH FUNCTION op_times_argument_from_array(anyarray) AS ASSIGNMENT;

CREATE FUNCTION opseries(times timestamptz[], vals op_values_argument) RETURNS opseries
	AS 'MODULE_PATHNAME', 'opseries_from_arrays' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
CREATE FUNCTION opseries(times op_times_argument, vals float8[]) RETURNS opseries
	AS 'MODULE_PATHNAME', 'opseries_from_arrays' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
CREATE FUNCTION opseries(times op_times_argument, vals op_values_argument) RETURNS opseries
	AS 'MODULE_PATHNAME', 'opseries_from_arrays' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
CREATE FUNCTION op_match_tree(parents integer[], vals op_values_argument, patterns oppattern[],
	relation text DEFAULT 'order')
RETURNS TABLE (pattern_no integer, end_node integer)
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 10000 ROWS 100;
