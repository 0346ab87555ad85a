
-- Casts. None is implicit, so that operators on plain arrays keep their meaning.

CREATE FUNCTION opseries(anyarray) RETURNS opseries
	AS 'MODULE_PATHNAME', 'opseries_from_array' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (int2[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;
CREATE CAST (int4[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;
CREATE CAST (int8[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;
CREATE CAST (float4[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;
CREATE CAST (float8[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;
CREATE CAST (numeric[] AS opseries) WITH FUNCTION opseries(anyarray) AS ASSIGNMENT;

CREATE FUNCTION oppattern(anyarray) RETURNS oppattern
	AS 'MODULE_PATHNAME', 'oppattern_from_array' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (int2[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;
CREATE CAST (int4[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;
CREATE CAST (int8[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;
CREATE CAST (float4[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;
CREATE CAST (float8[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;
CREATE CAST (numeric[] AS oppattern) WITH FUNCTION oppattern(anyarray) AS ASSIGNMENT;

CREATE FUNCTION opseries_from_pattern(oppattern) RETURNS opseries
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (oppattern AS opseries) WITH FUNCTION opseries_from_pattern(oppattern) AS ASSIGNMENT;
CREATE FUNCTION opseries_to_array(opseries) RETURNS float8[]
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (opseries AS float8[]) WITH FUNCTION opseries_to_array(opseries) AS ASSIGNMENT;
CREATE FUNCTION oppattern_to_array(oppattern) RETURNS int4[]
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (oppattern AS int4[]) WITH FUNCTION oppattern_to_array(oppattern) AS ASSIGNMENT;
