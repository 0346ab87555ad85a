-- Cells and their distances by the manual's definitions, in exact numbers.

-- `query` gives (sensor, clock, value), where the clock is a timestamp in `zone`. A cell's mean is total / count.
-- Cells of one stretch have no long silence between or within them.
CREATE FUNCTION brute.cells(query text, step interval, max_gap interval DEFAULT NULL, zone text DEFAULT 'UTC')
RETURNS TABLE (sensor text, stretch bigint, cell bigint, total numeric, count bigint) LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format($q$
		WITH counted AS (
			SELECT sensor::text, clock, value::numeric, floor(extract(epoch FROM clock - '2000-01-01') / extract(epoch FROM $1))::bigint AS cell
			FROM (%s) AS given (sensor, clock, value) WHERE value::numeric NOT IN ('NaN', 'Infinity', '-Infinity') AND isfinite(clock)),
		paired AS (
			SELECT *, lead(cell) OVER w AS next_cell, coalesce(timezone($3, lead(clock) OVER w) > timezone($3, clock) + $2, false) AS ends
			FROM counted WINDOW w AS (PARTITION BY sensor ORDER BY clock, value)),
		numbered AS (
			SELECT *, count(*) FILTER (WHERE ends) OVER (PARTITION BY sensor ORDER BY clock, value, next_cell
				ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS stretch FROM paired)
		SELECT sensor, min(stretch), cell, sum(value), count(*) FROM numbered GROUP BY 1, 3 HAVING min(stretch) = max(stretch)
		UNION ALL
		SELECT sensor, stretch, generate_series(cell + 1, next_cell - 1), value, 1 FROM numbered WHERE NOT ends$q$, query)
	USING step, max_gap, zone;
END $$;

-- A window's moves have a 1 for each pair that rises, and then a 1 for each that falls.
CREATE FUNCTION brute.cell_windows(query text, step interval, length int, tolerance numeric, max_gap interval DEFAULT NULL, zone text DEFAULT 'UTC')
RETURNS TABLE (sensor text, cell bigint, moves varbit) LANGUAGE sql AS $$
SELECT sensor, cell, (
	SELECT string_agg((sign * (totals[j] * counts[i] - totals[i] * counts[j]) > tolerance * counts[i] * counts[j])::int::text, '' ORDER BY sign, i, j)
	FROM unnest('{1,-1}'::int[]) AS sign, generate_series(1, length) AS i, generate_series(i + 1, length) AS j)::varbit
FROM (SELECT sensor, cell, array_agg(total) OVER w AS totals, array_agg(count) OVER w AS counts
      FROM brute.cells(query, step, max_gap, zone)
      WINDOW w AS (PARTITION BY sensor, stretch ORDER BY cell RANGE BETWEEN CURRENT ROW AND length - 1 FOLLOWING)) AS windows
WHERE cardinality(totals) = length
$$;

-- The example is the window of `own` at the cell `first`. `scoped` gives the rows that are searched.
CREATE FUNCTION brute.nearest(query text, scoped text, own text, first bigint, length int, step interval, tolerance numeric,
	k int, max_gap interval, zone text)
RETURNS TABLE (sensor text, start_clock timestamp, end_clock timestamp, distance float8) LANGUAGE plpgsql AS $$
DECLARE
	example varbit := (SELECT moves FROM brute.cell_windows(query, step, length, tolerance) AS w WHERE w.sensor IS NOT DISTINCT FROM own AND cell = first);
	taken text[] := ARRAY(SELECT format('%s %s', own, first + i) FROM generate_series(1 - length, length - 1) AS i);
	at bigint;
BEGIN
	FOR sensor, at, distance IN
		SELECT w.sensor, cell, bit_count(moves # example) / (length * (length - 1.0))::float8
		FROM brute.cell_windows(scoped, step, length, tolerance, max_gap, zone) AS w ORDER BY 3, 1, 2
	LOOP
		CONTINUE WHEN format('%s %s', sensor, at) = ANY (taken);
		EXIT WHEN k = 0;
		k := k - 1;
		taken := taken || ARRAY(SELECT format('%s %s', sensor, at + i) FROM generate_series(1 - length, length - 1) AS i);
		start_clock := timestamp '2000-01-01' + at * extract(epoch FROM step) * interval '1 second';
		end_clock := start_clock + (length - 1) * extract(epoch FROM step) * interval '1 second';
		RETURN NEXT;
	END LOOP;
END $$;
