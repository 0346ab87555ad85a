-- What a user of 0.2.0 might have besides. This runs on that release, so it uses nothing newer.

-- Indexes of format 2, with keyed segments.
CREATE TABLE merged AS TABLE t;
CREATE INDEX merged_tree ON merged USING opst (s);
CREATE INDEX merged_sparse ON merged USING opst (s) WITH (stride = 8);
CREATE INDEX merged_cartesian ON merged USING opst (s opseries_cartesian_ops);
INSERT INTO merged SELECT id, brute.sample(id, 150) FROM generate_series(1001, 1300) AS id;
SELECT op_index_merge(i, true) FROM unnest('{merged_tree,merged_sparse,merged_cartesian}'::regclass[]) AS i;

-- Partitions with two followed columns and a renamed one, a child, and a table with no sensor.
CREATE TABLE parted (site int, ts timestamp, value int, volts numeric) PARTITION BY LIST (site);
CREATE TABLE part1 PARTITION OF parted FOR VALUES IN (1);
CREATE TABLE part2 PARTITION OF parted DEFAULT;
CREATE TABLE quotes (ms bigint, bid float8);
CREATE TABLE old_quotes () INHERITS (quotes);
CREATE PROCEDURE add_others(first int, last int) LANGUAGE sql AS $$
	INSERT INTO parted SELECT k, timestamp '2024-03-01' + i * interval '5 hours', brute.noise(k, i, 9), brute.noise(k + 2, i, 9)
	FROM generate_series(1, 2) AS k, generate_series(first, last) AS i;
	INSERT INTO old_quotes SELECT i * 7200000::bigint, brute.noise(7, i, 9) FROM generate_series(first, last) AS i $$;
CALL add_others(1, 100);
CALL op_follow('parted', 'site');
CALL op_follow('parted', 'site', 'ts', 'volts', 'Asia/Tokyo');
CALL op_follow('quotes', NULL, 'ms', 'bid', time_unit => 'ms');
CALL op_refresh('parted', '{"{1,3,2}","{1,2,3,4,5,6,7,8,9}"}');
CALL op_refresh('quotes', '{"{1,3,2}"}', 'trend');
ALTER TABLE parted RENAME ts TO at;
CALL op_refresh('parted');
CALL add_others(101, 102);

-- A table of the user's own, which 0.2.0 takes for a leftover of 0.1.0.
CREATE TABLE lone AS SELECT 's' AS sensor, to_timestamp(i) AS ts, i AS value FROM generate_series(1, 5) AS i;
CREATE TABLE lone_changes (sensor text, day date, note text);
CALL op_follow('lone');
INSERT INTO lone_changes VALUES ('s', '2000-01-01', 'mine');

CREATE VIEW kept.own_table AS TABLE lone_changes;
CREATE VIEW kept.other_days AS
SELECT sensor::text, day, series FROM parted_days UNION ALL SELECT sensor::text, day, series FROM parted_volts_days UNION ALL TABLE quotes_days;
CREATE VIEW kept.other_matches AS
SELECT sensor::text, start_time, end_time, pattern, relation FROM parted_matches UNION ALL
SELECT sensor::text, start_time, end_time, pattern, relation FROM parted_volts_matches UNION ALL
SELECT sensor, start_time, end_time, pattern, relation FROM quotes_matches;
CREATE VIEW kept.found AS
SELECT t, f.* FROM unnest('{readings,parted,quotes}'::text[]) AS t, op_find(t::regclass, '{1,3,2}', max_gap => '1 day') AS f;
CREATE VIEW kept.found_similar AS SELECT * FROM op_find_similar('parted', '{1,3,2,5,4}', 5, value_column => 'volts');
CREATE VIEW kept.found_mined AS SELECT pattern, support, sensor_count FROM op_mine('parted', 5, 'closed');
CREATE VIEW kept.found_series AS SELECT * FROM op_series('quotes', since => '1970-01-02');
CREATE VIEW kept.followed AS
SELECT source::text, value_column, sensor_column, time_column, time_zone, time_unit FROM op_followed WHERE source::text <> 'late';
CREATE VIEW kept.searched_merged AS
SELECT index, id, start_pos
FROM unnest('{merged_tree,merged_sparse,merged_cartesian}'::text[]) AS index, op_search(index, '{1,3,2,5,4,6}') JOIN merged ON merged.ctid = row_id;
