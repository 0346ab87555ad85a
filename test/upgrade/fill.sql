-- What a user of 0.1.0 might have. This runs on each release, so it uses nothing newer.
\i sql/include/brute.sql
\i sql/include/index_check.sql

CREATE TABLE vals AS
SELECT id, vals, vals::opseries AS s, opseries(times, vals) AS timed, times,
       brute.pattern(vals, id, 3)::oppattern AS p
FROM generate_series(1, 20) AS id, brute.sample(id, CASE WHEN id > 18 THEN 9000 ELSE 60 END) AS vals,
     LATERAL (SELECT ARRAY(SELECT to_timestamp(60 * i + i / 7 * 300 + i * id % 11)
                           FROM generate_series(1, cardinality(vals)) AS i)) AS made (times);
CREATE INDEX ON vals (p);
CREATE INDEX ON vals USING hash (s);

-- Each index gets a segment with dead rows, and pending rows.
CREATE TABLE t AS SELECT id, brute.sample(id, 150)::opseries AS s FROM generate_series(1, 300) AS id;
CREATE INDEX tree ON t USING opst (s);
CREATE INDEX sparse ON t USING opst (s) WITH (stride = 8);
CREATE INDEX cartesian ON t USING opst (s opseries_cartesian_ops);
DELETE FROM t WHERE id % 11 = 0;
VACUUM t;
INSERT INTO t SELECT id, brute.sample(id, 150) FROM generate_series(301, 320) AS id;

-- 0.1.0 rounds these halves wrongly, so the update must rebuild the index.
CREATE TABLE prices AS SELECT '{0.15,0.2}'::opseries AS s;
CREATE INDEX ON prices USING opst (op_quantize(s, 0.1));
CREATE MATERIALIZED VIEW rounded AS SELECT op_quantize(s, 0.1) FROM prices;

CREATE TABLE readings (sensor text, ts timestamptz, value float8);
CREATE INDEX ON readings (sensor, ts);
CREATE PROCEDURE add_readings(first int, last int) LANGUAGE sql AS $$
	INSERT INTO readings SELECT 's' || k, timestamptz '2024-03-01' + i * k * interval '1 hour', brute.noise(k, i, 9)
	FROM generate_series(1, 3) AS k, generate_series(first, last) AS i $$;
CALL add_readings(1, 200);
CALL op_follow('readings', time_zone => 'Europe/Paris');
CALL op_refresh('readings', '{"{1,3,2}","{2,1}"}');
CALL add_readings(201, 230);
CREATE ROLE reader;
GRANT SELECT ON readings_matches, readings_days, readings_changes TO reader;
GRANT INSERT ON readings_matches TO reader WITH GRANT OPTION;
REVOKE ALL ON PROCEDURE op_refresh FROM PUBLIC;
GRANT EXECUTE ON PROCEDURE op_refresh TO reader;

-- Every view of this schema must keep its rows.
CREATE SCHEMA kept;
CREATE VIEW kept.forms AS
SELECT id, s::text AS s, timed::text AS timed, p::text AS p, opseries_send(timed), oppattern_send(p),
       s::float8[] AS floats, p::int[] AS ranks, p::opseries AS shape, vals::opseries AS again,
       brute.pattern(vals, id, 9)::oppattern AS nine, opseries(times => times, vals => vals) = timed AS same
FROM vals;
CREATE VIEW kept.comparisons AS
SELECT a.id AS a, b.id AS b,
       ARRAY[a.s = b.s, a.s <> b.s, a.s < b.s, a.s <= b.s, a.s > b.s, a.s >= b.s] AS series,
       ARRAY[a.p = b.p, a.p <> b.p, a.p < b.p, a.p <= b.p, a.p > b.p, a.p >= b.p] AS patterns,
       opseries_cmp(a.timed, b.timed), oppattern_cmp(a.p, b.p), opseries_hash(a.timed), oppattern_hash(a.p),
       opseries_hash_extended(a.s, b.id), oppattern_hash_extended(a.p, b.id)
FROM vals AS a JOIN vals AS b ON b.id BETWEEN a.id AND a.id + 2;
CREATE VIEW kept.aggregates AS
SELECT sensor, opseries_agg(value ORDER BY ts) AS a, opseries_agg(value::bigint ORDER BY ts) AS b,
       opseries_agg(ts, value) AS c, opseries_agg(ts, value::bigint) AS d,
       op_shape_agg(value ORDER BY ts) AS e, op_shape_agg(value::bigint ORDER BY ts) AS f,
       opseries_agg(ts::timestamp, value) AS g
FROM readings GROUP BY sensor;
CREATE VIEW kept.scalars AS
SELECT id, op_length(s), op_slice(timed, 3, 9), op_between(timed, times[2], times[8]), op_shape(s), s || s AS twice,
       op_count(s, p, relation => 'trend', overlapping => false), s @> p AS has, s @~ p AS has_loosely,
       op_counts(s, ARRAY[p, '{1,2}']), op_turning_points(s, min_change => 1.25), op_quantize(s, step => 8),
       op_mark_gaps(timed, max_gap => '2 min'), op_entropy(s, 3), op_sparkline(s), op_svg(timed, highlight => p)
FROM vals;
CREATE VIEW kept.points AS SELECT id, x.* FROM vals, op_points(timed) AS x;
CREATE VIEW kept.match AS SELECT id, x.* FROM vals, op_match(timed, p) AS x;
CREATE VIEW kept.match_any AS SELECT id, x.* FROM vals, op_match_any(timed, ARRAY[p, '{2,1}'], 'cartesian') AS x;
CREATE VIEW kept.match_tree AS SELECT * FROM op_match_tree('{NULL,1,2,2}', '{10,14,12,15}', '{"{1,3,2}"}');
CREATE VIEW kept.mined AS
SELECT id, x.* FROM vals, LATERAL (SELECT * FROM op_maximal(timed, 3) UNION ALL
	SELECT * FROM op_closed(timed, 3, min_length => 2, max_length => 40) UNION ALL
	SELECT * FROM op_frequent(timed, 3, 1, 5)) AS x;
CREATE VIEW kept.mined_across AS
SELECT x.* FROM (SELECT array_agg(timed ORDER BY id) AS many FROM vals WHERE id <= 18) AS collected,
	LATERAL (SELECT * FROM op_maximal_across(many, 5) UNION ALL SELECT * FROM op_closed_across(many, 5)
	         UNION ALL SELECT * FROM op_frequent_across(many, 5)) AS x;
CREATE VIEW kept.squares AS SELECT id, x.* FROM vals, op_squares(timed, max_half => 4) AS x;
CREATE VIEW kept.square_lengths AS SELECT id, half_length FROM vals, op_square_lengths(s);
CREATE VIEW kept.suffixes AS SELECT id, x.* FROM vals, op_suffixes(s, '{1,5,9,30}') AS x;
CREATE VIEW kept.next AS SELECT id, x.* FROM vals, op_next(s, p) AS x;
CREATE VIEW kept.distribution AS SELECT id, x.* FROM vals, op_distribution(s, 3) AS x;
CREATE VIEW kept.searched AS
SELECT index, id, start_pos
FROM unnest('{tree,sparse,cartesian}'::text[]) AS index, op_search(index, '{1,3,2,5,4,6}') JOIN t ON t.ctid = row_id;
CREATE VIEW kept.inspected AS
SELECT index, op_index_check(index)::text, series, points
FROM unnest('{tree,sparse,cartesian}'::text[]) AS index, op_index_info(index);
CREATE VIEW kept.days AS SELECT sensor, day, series, series @> '{1,3,2}' AS has FROM readings_days;
CREATE VIEW kept.matches AS SELECT sensor, start_time, end_time, pattern, relation FROM readings_matches;
CREATE VIEW kept.changes AS SELECT DISTINCT sensor, day FROM readings_changes;
CREATE VIEW kept.grants AS
SELECT relname::text, relacl::text FROM pg_class WHERE relname IN ('readings_matches', 'readings_days', 'readings_changes')
UNION ALL SELECT proname, proacl::text FROM pg_proc WHERE proname = 'op_refresh';
