# A change that commits beside op_follow or op_refresh is kept, at any isolation level.
setup
{
	CREATE TABLE t AS SELECT 1 AS sensor, to_timestamp(i) AS ts, i AS value FROM generate_series(1, 3) AS i;
}
teardown { DROP TABLE t CASCADE; }

session follower
step start { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t; }
step follow { CALL op_follow('t'); }
step refresh { CALL op_refresh('t', ARRAY['[1,2]'::oppattern]); }
step own_view { SELECT count(*) FROM op_find('t', '[1,2]'); }
step serial_read { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM op_find('t', '[2,1]'); }
step serial_write { INSERT INTO t VALUES (1, to_timestamp(5), 0); }
step commit { COMMIT; }

session writer
step write_begin { BEGIN; }
step write { INSERT INTO t VALUES (1, to_timestamp(4), 4); }
step other_serial
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	INSERT INTO t SELECT 1, to_timestamp(0), 9 WHERE NOT EXISTS (SELECT FROM op_find('t', '[2,1]'));
}
step write_commit { COMMIT; }
step other_refresh { CALL op_refresh('t', ARRAY['[1,2]'::oppattern]); }
step check { SELECT (SELECT count(*) FROM op_find('t', '[1,2]')) AS found, count(*) AS kept FROM t_matches; }

permutation start write follow refresh own_view commit other_refresh check
permutation follow refresh start write refresh own_view commit other_refresh check
permutation follow refresh write_begin write start refresh write_commit own_view commit check other_refresh check
permutation follow refresh start refresh write other_refresh commit check
permutation follow refresh start write other_refresh own_view refresh commit check

# Each adds a fall because it finds none, though neither has read a row.
permutation follow refresh serial_read other_serial serial_write commit write_commit
