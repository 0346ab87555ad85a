# A concurrent build waits for a writer and gets its row; until then op_search refuses the index.
setup
{
	CREATE TABLE t (id int, s opseries);
	INSERT INTO t VALUES (1, '[1,2]');
}
teardown { DROP TABLE t; }

session writer
step begin_insert { BEGIN; INSERT INTO t VALUES (2, '[5,3,4]'); }
step commit { COMMIT; }

session builder
step build { CREATE INDEX CONCURRENTLY t_idx ON t USING opst (s); }
step built { }

session reader
step search { SELECT row_id, start_pos FROM op_search('t_idx', '[1,2]') ORDER BY 1; }

permutation begin_insert build search commit built search
