-- Seeded data, and the definitions in plain SQL. Nothing here calls the code that it checks.
CREATE SCHEMA brute;
GRANT USAGE ON SCHEMA brute TO PUBLIC;

CREATE FUNCTION brute.noise(seed int, i int, below int) RETURNS int IMMUTABLE PARALLEL SAFE
RETURN (hashint8(seed::bigint * 1000003 + i) & 2147483647) % below;

-- The kind of data goes by the seed, and every third series has gaps.
CREATE FUNCTION brute.sample(seed int, points int) RETURNS float8[] IMMUTABLE PARALLEL SAFE
RETURN ARRAY(
	SELECT CASE WHEN seed % 3 = 0 AND brute.noise(-seed, i, 20) = 0 THEN NULL ELSE CASE seed % 10
		WHEN 0 THEN brute.noise(seed, i, 2)
		WHEN 1 THEN brute.noise(seed, i, 4) / 10::float8
		WHEN 2 THEN brute.noise(seed, i, 100000) / 3::float8
		WHEN 3 THEN sum(brute.noise(seed, i, 7) - 3) OVER (ORDER BY i)
		WHEN 4 THEN 7
		WHEN 5 THEN i * (seed % 4 - 2)
		WHEN 6 THEN i % (2 + seed % 7)
		WHEN 7 THEN floor((i + 1) * 1.618033988749895::float8) - floor(i * 1.618033988749895::float8)
		WHEN 8 THEN brute.noise(seed, i % 9, 12) + i / 9
		ELSE greatest(0, brute.noise(seed, i / 6, 5) - 2) END END
	FROM generate_series(1, points) AS i ORDER BY i);

CREATE FUNCTION brute.ranks(vals float8[]) RETURNS int[] IMMUTABLE
RETURN CASE WHEN array_position(vals, NULL) IS NULL THEN ARRAY(
	SELECT dense_rank() OVER (ORDER BY v)::int FROM unnest(vals) WITH ORDINALITY AS p (v, i) ORDER BY i)
END;

CREATE FUNCTION brute.cartesian_tree(vals float8[]) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
	root int := (SELECT i FROM unnest(vals) WITH ORDINALITY AS p (v, i) ORDER BY v, i LIMIT 1);
BEGIN
	RETURN CASE WHEN root IS NULL THEN '' ELSE
		'(' || brute.cartesian_tree(vals[:root - 1]) || '.' || brute.cartesian_tree(vals[root + 1:]) || ')'
	END;
END $$;

-- Equal for windows that are alike, and NULL for one with a gap.
CREATE FUNCTION brute.likeness(vals float8[], relation text) RETURNS text IMMUTABLE
RETURN CASE
	WHEN array_position(vals, NULL) IS NOT NULL THEN NULL
	WHEN relation = 'order' THEN brute.ranks(vals)::text
	WHEN relation = 'cartesian' THEN brute.cartesian_tree(vals)
	ELSE ARRAY(SELECT sign(vals[i] - vals[i - 1]) FROM generate_series(2, cardinality(vals)) i)::text
END;

CREATE FUNCTION brute.windows(vals float8[], length int, relation text DEFAULT 'order')
RETURNS TABLE (start_pos int, likeness text) IMMUTABLE LANGUAGE sql AS $$
	SELECT * FROM (SELECT i, brute.likeness(vals[i:i + length - 1], relation) AS likeness
	               FROM generate_series(1, cardinality(vals) - length + 1) AS i OFFSET 0) AS windows
	WHERE likeness IS NOT NULL
$$;

CREATE FUNCTION brute.matches(vals float8[], pattern float8[], relation text) RETURNS int[] IMMUTABLE
RETURN ARRAY(SELECT start_pos FROM brute.windows(vals, cardinality(pattern), relation)
             WHERE likeness = (SELECT brute.likeness(pattern, relation)) ORDER BY 1);

-- The rank distance of two windows with no gaps.
CREATE FUNCTION brute.distance(a float8[], b float8[]) RETURNS float8 IMMUTABLE
RETURN (SELECT coalesce(sum(abs(sign(a[j] - a[i]) - sign(b[j] - b[i]))) / (2 * count(*)), 0)
        FROM generate_series(1, cardinality(a)) AS j, generate_series(1, j - 1) AS i);

-- A window of the values, with any gap filled.
CREATE FUNCTION brute.pattern(vals float8[], seed int, length int) RETURNS float8[] IMMUTABLE
RETURN ARRAY(SELECT coalesce(vals[brute.noise(seed, 0, greatest(cardinality(vals) - length, 1)) + i], 0)
             FROM generate_series(1, length) AS i);

-- The rows that only one of two queries gives. Empty results would prove nothing, so they fail.
CREATE FUNCTION brute.differences(ours text, expected text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH a AS MATERIALIZED (%s), b AS MATERIALIZED (%s)
		(SELECT 'extra ' || x FROM (TABLE a EXCEPT ALL TABLE b) AS x LIMIT 5) UNION ALL
		(SELECT 'missing ' || x FROM (TABLE b EXCEPT ALL TABLE a) AS x LIMIT 5) UNION ALL
		SELECT 'nothing expected' WHERE NOT EXISTS (TABLE b)$q$, ours, expected);
END $$;

CREATE FUNCTION brute.error(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	EXECUTE statement;
	RETURN 'NO ERROR';
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN SQLSTATE || ' ' || SQLERRM || CASE WHEN hint = '' THEN ' (no hint)' ELSE '' END;
END $$;

CREATE FUNCTION brute.plan(query text, options text DEFAULT 'COSTS OFF') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	line text;
	plan text := '';
BEGIN
	FOR line IN EXECUTE format('EXPLAIN (%s) %s', options, query) LOOP
		plan := plan || line || E'\n';
	END LOOP;
	RETURN plan;
END $$;

-- The matches among rows (sensor, ts, value): each point is compared with the next higher one.
CREATE FUNCTION brute.find(source text, pattern float8[])
RETURNS TABLE (sensor text, start_time timestamptz, end_time timestamptz) STABLE LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		SELECT sensor::text, ts::timestamptz, last::timestamptz
		FROM (SELECT sensor, ts, lead(ts, %2$s) OVER w AS last, array_agg(nullif(value::float8, 'NaN'))
		             OVER (w ROWS BETWEEN CURRENT ROW AND %2$s FOLLOWING) AS v
		      FROM %1$s AS rows WHERE sensor IS NOT NULL AND isfinite(ts)
		      WINDOW w AS (PARTITION BY sensor ORDER BY ts, value)) AS windows
		WHERE v[1] IS NOT NULL %3$s$q$, source, cardinality(pattern) - 1,
		(SELECT string_agg(step, '') FROM (
			SELECT ' AND v[' || i || CASE WHEN lead(p) OVER w = p THEN '] = v[' ELSE '] < v[' END || lead(i) OVER w || ']' AS step
			FROM unnest(pattern) WITH ORDINALITY AS points (p, i) WINDOW w AS (ORDER BY p, i)) AS steps));
END $$;

-- What op_find gets wrong about a table, whose rows may be given in the usual names.
CREATE FUNCTION brute.find_wrong(source regclass, pattern float8[], rows text DEFAULT NULL, scope text DEFAULT '')
RETURNS SETOF text LANGUAGE sql AS $$
	SELECT brute.differences(format('SELECT * FROM op_find(%s, %L%s)', source::oid, pattern, scope),
	                         format('SELECT * FROM brute.find(%L, %L)', coalesce('(' || rows || ')', source::text), pattern))
$$;
