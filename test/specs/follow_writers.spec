# A write succeeds as it would unfollowed, and waits for no refresh.
setup
{
	CREATE TABLE t (sensor int, ts timestamptz, value int) PARTITION BY LIST (sensor);
	CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1);
	CREATE TABLE t2 PARTITION OF t DEFAULT;
	INSERT INTO t SELECT k, to_timestamp(i), i FROM generate_series(1, 2) AS k, generate_series(1, 3) AS i;
	CALL op_follow('t');
}
setup { CALL op_refresh('t', ARRAY['[1,2]'::oppattern]); }
teardown { DROP TABLE t CASCADE; ALTER EVENT TRIGGER opst_after_change ENABLE ALWAYS; }

session admin
step no_events { ALTER EVENT TRIGGER opst_after_change DISABLE; }
step retype { ALTER TABLE t ALTER value TYPE bigint, OWNER TO pg_read_all_data; }
step lose_parts { DROP MATERIALIZED VIEW t_op_data; REFRESH MATERIALIZED VIEW t_op_log; }
step origin_only { ALTER TABLE t ENABLE TRIGGER USER; }
step begin { BEGIN; }
step begin_serial { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step all_serial { SET default_transaction_isolation = serializable; }
step refresh { CALL op_refresh('t'); }
step ask_2 { SELECT count(*) FROM op_find('t', '[2,1]', sensors => ARRAY['2']); }
step write_2 { INSERT INTO t VALUES (2, to_timestamp(9), 0); }
step alter { ALTER TABLE t ADD note text; }
step unfollow { CALL op_unfollow('t'); }
step commit { COMMIT; }
step check { RESET ALL; SELECT (SELECT count(*) FROM op_find('t', '[1,2]')) AS found, stale_points, problem FROM op_followed; }

session writer
step w_begin { BEGIN; }
step w_serial { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step w_replica { BEGIN; SET LOCAL session_replication_role = replica; }
step read_partition { SELECT count(*) FROM t1; }
step ask_1 { SELECT count(*) FROM op_find('t', '[2,1]', sensors => ARRAY['1']); }
step w_ask_2 { SELECT count(*) FROM op_find('t', '[2,1]', sensors => ARRAY['2']); }
step write { INSERT INTO t VALUES (1, to_timestamp(4), 4); }
step write_more { INSERT INTO t VALUES (1, to_timestamp(5), 5); }
step delete { DELETE FROM t1 WHERE value = 3; }
step w_refresh { CALL op_refresh('t'); }
step w_commit { COMMIT; }

session other
step o_unfollow { CALL op_unfollow('t'); }
step o_ask_1 { BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT count(*) FROM op_find('t', '[2,1]', sensors => ARRAY['1']); }
step o_write_2 { INSERT INTO t VALUES (2, to_timestamp(9), 0); COMMIT; }

# A refresh that mends an owner, a type, a log or a trigger keeps no writer out.
permutation no_events retype begin refresh write commit check
permutation lose_parts begin refresh write commit check refresh check
permutation no_events origin_only begin refresh w_replica write w_commit commit check refresh check

# A writer that began before the trigger was mended keeps its table in doubt until it ends.
permutation no_events origin_only w_replica write refresh write_more w_commit check refresh check

# Serializable writers fail beside neither a refresh nor a query of another sensor.
permutation w_serial ask_1 write all_serial refresh w_commit check
permutation w_serial write begin_serial refresh commit w_commit check
permutation w_serial begin_serial ask_1 ask_2 write write_2 w_commit commit check

# They do where each writes the sensor that the other asked of, in either order.
permutation w_serial w_ask_2 o_ask_1 write o_write_2 w_commit
permutation w_serial w_ask_2 write o_ask_1 o_write_2 w_commit

# The trigger of a partition does not lock the parent.
permutation w_begin read_partition alter delete w_commit check

# op_unfollow waits for a refresh without a place in the writers' queue, and deadlocks with none.
permutation begin refresh o_unfollow write commit
permutation w_begin write unfollow w_refresh w_commit
