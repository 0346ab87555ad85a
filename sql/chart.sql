\pset format unaligned
\pset tuples_only on
SET timezone = 'Europe/Paris';

CREATE FUNCTION pg_temp.labels(svg text, anchor text) RETURNS text
RETURN (SELECT string_agg(m[1], ' | ') FROM regexp_matches(svg, 'anchor="' || anchor || '">([^<]*)<', 'g') AS m);
CREATE FUNCTION pg_temp.bands(svg text) RETURNS text
RETURN (SELECT string_agg(m[1] || '+' || m[2], ' ') FROM regexp_matches(svg, '<rect x="(-?\d+)" width="(\d+)"', 'g') AS m);

SELECT s, pg_temp.labels(op_chart(s, height => 190), 'end') FROM unnest('{"{0,1}", "{0.1,0.3}", "{-40,55}", "{1000.01,1000.05}", "{7,7}", "{NULL}", "{}",
	"{-inf,1,2,inf}", "{1,1.0000000000000002}", "{-1.7e308,1.7e308}", "{0,5e-324}", "{1e20,4e20}"}'::opseries[]) AS s;

-- Times are round in the current zone, through clock changes and to the ends of their range.
SELECT pg_temp.labels(op_chart(opseries(ARRAY[a, b]::timestamptz[], '{1,2}'::float8[]), width => 500), 'middle')
FROM (VALUES ('2024-01-01 10:00:00.001', '2024-01-01 10:00:00.004'), ('2024-01-01 23:58', '2024-01-02 00:02'),
	('2024-10-27 01:30', '2024-10-27 03:00'), ('2024-03-30 18:00', '2024-03-31 20:00'), ('2024-02-27', '2024-03-02'), ('2024-01-01', '2024-02-01'),
	('2023-11-15', '2024-08-01'), ('1990-06-01', '2024-01-01'), ('4714-11-24 00:00+00 BC', '294276-12-31 23:59:59+00'),
	('4714-11-24 00:00+00 BC', '4714-11-26 BC'), ('294276-12-29', '294276-12-31 23:59:59+00'), ('2024-01-01', 'infinity')) AS spans (a, b);

-- With 101 points on 501 columns, position p is at 5 * (p - 1), and a band has a pixel more on each side.
SELECT marks, pg_temp.bands(op_chart(opseries_agg(i % 2), marks, width => 546))
FROM generate_series(1, 101) AS i, (VALUES ('{"[3,5]"}'::int4range[]), ('{"[50,50]", "[3,5]", "[4,8)"}'), ('{NULL, empty, "[200,300]", "[-5,0]"}'),
	('{"(,2]", "[100,)"}'), (NULL)) AS cases (marks) GROUP BY 1 ORDER BY 1;

-- A title stays text.
SELECT substring(op_chart('{1}', title => E'</text><script>"a" & \'é\'\x01', width => 200) FROM '<title>.*?</text>');
SELECT op_chart(NULL) IS NULL, brute.error($$SELECT op_chart('{1}', title => repeat('a', 1001))$$);
SELECT brute.error($$SELECT op_chart('{1}', width => 199)$$), brute.error($$SELECT op_chart('{1}', height => 10001)$$);
SELECT bool_and(op_chart(brute.sample(seed, seed * seed)::opseries, '{"[2,9]"}', width => 200, height => 100) !~* 'nan|inf') FROM generate_series(1, 40) AS seed;
