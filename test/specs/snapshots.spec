# An old snapshot keeps its rows, and sees no others, while the index is flushed, merged and vacuumed.
setup
{
	CREATE TABLE t (id int, s opseries, note int) WITH (autovacuum_enabled = off);
	INSERT INTO t VALUES (1, '[1,3,2]'), (2, '[5,1,3,2]'), (3, '[1,2,3]');
	CREATE INDEX tree ON t USING opst (s);
	CREATE INDEX sparse ON t USING opst (s) WITH (stride = 2);
	CREATE INDEX heap ON t USING opst (s opseries_cartesian_ops);
}
teardown { DROP TABLE t; }

session reader
setup { SET enable_seqscan = off; }
step begin_reading { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step read
{
	SELECT name, string_agg(id || ':' || start_pos, ' ' ORDER BY id) AS found,
	       ARRAY(SELECT id FROM t WHERE s @> '[1,3,2]' AND s @~ '[1,3,2]' ORDER BY 1) AS ids
	FROM unnest(ARRAY['tree', 'sparse', 'heap']::regclass[]) AS name, op_search(name, '[1,3,2]')
	LEFT JOIN t ON t.ctid = row_id GROUP BY 1 ORDER BY 1;
}
step end_reading { COMMIT; }

session writer
step begin_writing { BEGIN; }
step change
{
	UPDATE t SET note = 1 WHERE id = 1;
	DELETE FROM t WHERE id = 2;
	UPDATE t SET s = '[9,9,1,3,2]' WHERE id = 3;
}
step roll_back { ROLLBACK; }
step vacuum { VACUUM t; }
step reuse { INSERT INTO t VALUES (4, '[3,2,1]'); }

permutation begin_reading read change vacuum read end_reading vacuum reuse read
permutation begin_writing change read roll_back vacuum reuse read
