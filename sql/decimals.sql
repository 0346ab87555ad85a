\pset format unaligned
\pset tuples_only on

SELECT op_turning_points('{1.00,1.10,1.00,1.10}', 0.10), op_turning_points('{1.10,1.20,1.10,1.20}', 0.10);
SELECT op_quantize('{0.15,0.35,21.15,-0.25}', 0.1), op_quantize('{0.3,0.7}', 0.2);

-- Moves on the threshold and a digit to either side, with few digits and many, at any scale.
CREATE TEMP TABLE moves AS
SELECT low::text::numeric AS low, high::text::numeric AS high, change::text::numeric AS change
FROM generate_series(1, 150) AS i, unnest('{1e-2,1e-9,1e-30,1e25,1e-310}'::numeric[]) AS unit, generate_series(-1, 1) AS off,
     unnest('{0,1234567890123000}'::numeric[]) AS level, CAST(1 + brute.noise(2, i, 40) AS numeric) AS steps,
     CAST(level + brute.noise(1, i, 2000) - 1000 AS numeric) AS base, CAST(base * unit AS float8) AS low,
     CAST((base + steps + off) * unit AS float8) AS high, CAST(steps * unit AS float8) AS change;
SELECT brute.differences(
	'SELECT *, op_length(op_turning_points(ARRAY[low, high, low]::opseries, change)) = 3,
	           op_length(op_turning_points(ARRAY[high, low, high]::opseries, change)) = 3 FROM moves',
	'SELECT *, high - low > change, high - low > change FROM moves');

-- Multiples of a quarter of the step, so that many are halves, and numbers with no pattern.
CREATE TEMP TABLE rounded AS
SELECT step, i, v, sign(v) * step * (q + (2 * (abs(v) - q * step) > step OR 2 * (abs(v) - q * step) = step AND q % 2 = 1)::int) AS nearest
FROM unnest('{0.1,0.2,0.05,0.07,2.5,3,1e-20,3e22,0.3333333333333333,1.0000000000000002,1e-310}'::numeric[]) AS step,
     generate_series(-300, 300) AS i,
     CAST((CASE i % 3 WHEN 0 THEN sin(i)::numeric * 10::numeric ^ abs(i % 20) ELSE i / 4.0 END * step)::float8::text AS numeric) AS v,
     div(abs(v), step) AS q;
SELECT brute.differences(
	'SELECT step, op_quantize(opseries_agg(v ORDER BY i), step)::float8[] FROM rounded GROUP BY step',
	'SELECT step, array_agg(nearest::float8 ORDER BY i) FROM rounded GROUP BY step');
SELECT op_quantize('{1.7e308,-inf}', 1e308), op_turning_points('{-1e308,1e308,-inf,inf,0}', 1.5e308);
