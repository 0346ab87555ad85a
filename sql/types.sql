\pset format unaligned
\pset tuples_only on
SET timezone = 'UTC';

-- Every accepted form.
SELECT text::opseries FROM unnest(ARRAY[
	'{1.5,2,NULL,4}', '[1, 2]', '(1 , 2)', '1,2', E' 1\t2\r\n3\n', '{}', ' [ ] ', '{nUlL,NaN,-nan}',
	'{-0,+1,.5,5.,1e3,-1E-3}', '{inf,-Infinity}', '{100,200,300}', '{01,02}', '9007199254740992',
	'{5e-324,1.7976931348623157e308,0.1,0.30000000000000004}',
	'{1.5@2024-01-01 00:00:00+00,2@2024-01-01 00:05:00+00}', '1 @ 2024-01-01T01:00+01:00 , null@2024-01-01',
	'{1@-infinity,2@4714-11-24 00:00+00 BC,3@294276-12-31 23:59:59.999999+00,4@infinity}']) AS text;
SELECT text::oppattern FROM unnest(ARRAY['{10,30,20,30}', '5', '[-0 0 -1]', '{inf,1,-inf}']) AS text;

-- As Python, R, JSON writers and spreadsheets write them.
SELECT text::opseries FROM unnest(ARRAY[
	'[1.0, None, 3]', '1,NA,3', '{"1","2"}', U&'\22121.5,1e\22122,\20133', U&'1\00A02\202F3.125\00A0400\00A0', '1,2,3,', '(1,)',
	$$['1', '-2']$$, 'c(1L, NA_real_, -Inf)', 'array([ 1., nan,  3.])', $$[np.float64(0.5), Decimal('1.10'), <NA>]$$,
	E'1\t#N/A\tN/A', '["1@2024-01-01 00:00+00", "null@2024-01-02"]']) AS text;
SELECT text::oppattern FROM unnest(ARRAY['["3", "1",]', U&'\22121\00A0\22122']) AS text;

-- Text that is wrong or could be misread.
SELECT brute.error(format('SELECT %L::opseries', text)) FROM unnest(ARRAY[
	' ', '{1,5;2,5}', '1,5 2,5', '1 2,3', '{1,000,000}', '{1,2', '1,2}', '{1,2]', '{1,2} 3', '{1,,2}', '{1,2,,}', ',',
	'{{1,2}}', '{"1}', '{"1,5"}', '{""}', '{"1""2"}', 'array([1,2]', 'np.float64(1', U&'1\00A0234', U&'2\202F500,3', U&'1\22122',
	 '{1.2.3}', '{0x10}', '{1-2}', '{-}', '{1e999}', '{1e-999}', '9007199254740993',
	'{1@2024-01-01,2}', '{1,2@2024-01-01}', '{1@2024-01-01 2@2024-01-02}', '{1@}', '{1@soon}',
	'{1@2024-13-01}', '{1@2024-01-02,2@2024-01-03,3@2024-01-01}']) AS text;
SELECT bool_and(ranks::oppattern::text = ranks::text)
FROM (SELECT array_agg(rank ORDER BY rank DESC) AS ranks
      FROM unnest('{9,10,33,34,100,127,128,999,1000,40000}'::int[]) AS length, generate_series(1, length) AS rank
      GROUP BY length) AS falling;
SELECT brute.error(format('SELECT %L::oppattern', text)) FROM unnest(ARRAY['{}', '{1,NULL}', 'x']) AS text;

-- Output is the same under any settings, and restores exactly.
CREATE TEMP TABLE kept AS
SELECT seed, vals, opseries(ARRAY(SELECT timestamptz '1883-11-17' + i * i * interval '1.000001 second'
                                  FROM generate_series(1, cardinality(vals)) AS i), vals) AS s
FROM generate_series(1, 20) AS seed, brute.sample(seed, seed * 500) AS vals;
ALTER TABLE kept ADD text text;
UPDATE kept SET text = s;
SET datestyle = 'SQL, DMY';
SET timezone = 'Asia/Kolkata';
SET extra_float_digits = -5;
SELECT bool_and(s::text = text AND text::opseries = s AND s::float8[] = vals) FROM kept;
RESET datestyle;
RESET extra_float_digits;
SET timezone = 'UTC';

-- The binary form.
SELECT opseries_send('{1,NULL}'), opseries_send('{1@2000-01-01 00:00:01+00}'), oppattern_send('{7,5}');

-- Casts.
SELECT '{3,1}'::int2[]::opseries, '{3,NULL}'::int4[]::opseries, '{3,1}'::int8[]::opseries,
       '{0.5,NaN}'::float4[]::opseries, '{-0,1}'::float8[]::opseries, '{0.1,Infinity}'::numeric[]::opseries,
       '{}'::int[]::opseries, '[5:6]={1,2}'::int[]::opseries;
SELECT '{3,1}'::int2[]::oppattern, '{3,1}'::int4[]::oppattern, '{3,1}'::int8[]::oppattern,
       '{3,1}'::float4[]::oppattern, '{3,1}'::float8[]::oppattern, '{3,1}'::numeric[]::oppattern;
SELECT '{1,NULL}'::opseries::float8[], '{}'::opseries::float8[], '{9,5}'::oppattern::int[],
       '{9,5}'::oppattern::opseries;
SELECT ARRAY[1, 2] @> '{1}', count(*) FROM pg_cast
WHERE castcontext = 'i' AND ARRAY[castsource, casttarget]::regtype[] && '{opseries,oppattern}';
SELECT brute.error('SELECT ' || call) FROM unnest(ARRAY[
	'ARRAY[9007199254740993]::opseries', 'ARRAY[9223372036854775807]::oppattern',
	'ARRAY[[1, 2]]::opseries', 'opseries(ARRAY[true])', 'ARRAY[1, NULL]::oppattern']) AS call;
SELECT bool_and(vals::oppattern::int[] = brute.ranks(vals))
FROM unnest('{2,100,200,40000}'::int[]) AS points, brute.sample(2, points) AS vals;

-- Ordering, equality and hashing.
SELECT s FROM unnest('{"{2}","{1,NULL}","{1,2}","{1@2024-01-02}","{1@2024-01-01}","{1}","{}"}'::opseries[]) s
ORDER BY s;
SELECT p FROM unnest('{"{2,1}","{1,2,3}","{1,2}","{1}"}'::oppattern[]) AS p ORDER BY p;
SELECT '{-0,NaN}'::opseries = '{0,NULL}', opseries_hash('{-0,NaN}') = opseries_hash('{0,NULL}'),
       '{1}'::opseries <> '{1@2024-01-01}', '{5,9}'::oppattern = '{1,2}';
SELECT bool_and(opseries_hash(s)::bit(32) = opseries_hash_extended(s, 0)::bit(32)) FROM kept;
SET enable_sort = off;
SELECT count(*) FROM (SELECT s FROM (SELECT s FROM kept UNION ALL SELECT text::opseries FROM kept) x
                      GROUP BY s HAVING count(*) = 2) AS pairs;
RESET enable_sort;
SELECT opcname, amname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE opcname ~ '^op(series|pattern)' ORDER BY 1, 2;
