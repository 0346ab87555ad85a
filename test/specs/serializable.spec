# Each transaction inserts what the other searched for, so one of them must fail.
setup
{
	CREATE TABLE t (s opseries);
	CREATE INDEX t_idx ON t USING opst (s);
}
teardown { DROP TABLE t; }

session one
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step search_rise { SELECT count(*) FROM op_search('t_idx', '[1,2]'); }
step add_fall { INSERT INTO t VALUES ('[2,1]'); }
step commit_one { COMMIT; }

session two
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; SET LOCAL enable_seqscan = off; }
step search_fall { SELECT count(*) FROM t WHERE s @> '[2,1]'; }
step add_rise { INSERT INTO t VALUES ('[1,2]'); }
step commit_two { COMMIT; }

permutation search_rise search_fall add_fall add_rise commit_one commit_two
