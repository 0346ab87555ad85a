-- Compares an index with a sequential scan, by counts and sums of hashes. The table has the columns id and s.
CREATE FUNCTION brute.check_index(index regclass, pattern oppattern) RETURNS bigint STABLE
LANGUAGE plpgsql SET enable_seqscan = off SET enable_nestloop = off SET enable_mergejoin = off SET jit = off AS $$
DECLARE
	home regclass;
	cartesian boolean;
	scanned record;
	searched record;
	found numeric;
BEGIN
	SELECT indrelid, opcname = 'opseries_cartesian_ops' INTO home, cartesian
	FROM pg_index JOIN pg_opclass c ON c.oid = indclass[0] WHERE indexrelid = index;
	EXECUTE format('SELECT coalesce(sum(n), 0) AS count, sum(digest) AS digest, sum(hashint4(id)) AS rows
		FROM %s, LATERAL (SELECT count(*) AS n, sum(hashint8(id * 1000003::bigint + start_pos)) AS digest
		                  FROM op_match(s, $1, $2)) AS matches WHERE n > 0', home)
	INTO scanned USING pattern, CASE WHEN cartesian THEN 'cartesian' ELSE 'order' END;

	-- Without the CTE each occurrence would be fetched by a TID scan, which takes many times as long.
	EXECUTE format('WITH t AS MATERIALIZED (SELECT ctid AS tid, tableoid AS home, id FROM %s)
		SELECT count(*), sum(hashint8(id * 1000003::bigint + start_pos)) AS digest
		FROM op_search($1, $2) LEFT JOIN t ON tid = row_id AND home = table_oid', home)
	INTO searched USING index, pattern;

	EXECUTE format('SELECT sum(hashint4(id)) FROM %s WHERE s %s $1', home,
		CASE WHEN cartesian THEN '@~' ELSE '@>' END) INTO found USING pattern;
	IF (searched.count, searched.digest, found) IS DISTINCT FROM (scanned.count, scanned.digest, scanned.rows) THEN
		RAISE 'index % is wrong for %', index, pattern;
	END IF;
	RETURN scanned.count;
END $$;

CREATE FUNCTION brute.probe(seed int) RETURNS oppattern IMMUTABLE
RETURN brute.pattern(brute.sample(seed, 150), seed,
	(ARRAY[1, 3, 4, 5, 7, 8, 9, 12, 16, 17, 24, 40, 70])[1 + brute.noise(seed, 1, 13)])::oppattern;

-- True, or an error. Some of the patterns must match, or it would prove nothing.
CREATE FUNCTION brute.index_agrees(index regclass, patterns int DEFAULT 30) RETURNS boolean
LANGUAGE sql AS $$
	SELECT op_index_check(index);
	SELECT sum(brute.check_index(index, brute.probe(seed))) > 0 FROM generate_series(1, patterns) seed;
$$;
