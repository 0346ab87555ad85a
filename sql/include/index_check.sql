-- Compares an index with a sequential scan. The table has the columns id and s.
CREATE FUNCTION brute.check_index(index regclass, pattern oppattern) RETURNS bigint STABLE
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
	home regclass;
	cartesian boolean;
	query text;
	scanned text[];
	searched text[];
	scanned_ids int[];
	found_ids int[];
BEGIN
	SELECT indrelid, opcname = 'opseries_cartesian_ops' INTO home, cartesian
	FROM pg_index JOIN pg_opclass c ON c.oid = indclass[0] WHERE indexrelid = index;
	EXECUTE format('SELECT array_agg(id || '':'' || start_pos ORDER BY id, start_pos),
		array_agg(DISTINCT id) FROM %s, op_match(s, $1, $2)', home)
	INTO scanned, scanned_ids USING pattern, CASE WHEN cartesian THEN 'cartesian' ELSE 'order' END;
	EXECUTE format('SELECT array_agg(coalesce(id, -1) || '':'' || start_pos ORDER BY id, start_pos)
		FROM op_search($1, $2) LEFT JOIN %s t ON t.ctid = row_id AND t.tableoid = table_oid', home)
	INTO searched USING index, pattern;
	query := format('SELECT array_agg(DISTINCT id) FROM %s WHERE s %s %L::oppattern', home,
		CASE WHEN cartesian THEN '@~' ELSE '@>' END, pattern);
	EXECUTE query INTO found_ids;
	IF searched IS DISTINCT FROM scanned OR found_ids IS DISTINCT FROM scanned_ids THEN
		RAISE 'index % is wrong for %', index, pattern;
	END IF;
	RETURN coalesce(cardinality(scanned), 0);
END $$;

CREATE FUNCTION brute.probe(seed int) RETURNS oppattern IMMUTABLE
RETURN brute.pattern(brute.sample(seed, 150), seed,
	(ARRAY[1, 2, 3, 5, 7, 8, 9, 12, 16, 17, 24, 40, 70])[1 + brute.noise(seed, 1, 13)])::oppattern;

-- True, or an error. Some of the patterns must match, or it would prove nothing.
CREATE FUNCTION brute.index_agrees(index regclass, patterns int DEFAULT 30) RETURNS boolean
LANGUAGE sql AS $$
	SELECT op_index_check(index);
	SELECT sum(brute.check_index(index, brute.probe(seed))) > 0 FROM generate_series(1, patterns) seed;
$$;
