# An immediate shutdown in the middle of inserts, a merge or a vacuum loses nothing.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => "wal_writer_delay = 1ms\nmaintenance_work_mem = 256MB");
create_indexed_table($node, 1000);
$node->safe_psql('postgres', join '',
	'CREATE UNLOGGED TABLE unlogged AS TABLE t;', map { "CREATE INDEX unlogged_$_ ON unlogged $INDEX_KINDS{$_};" } keys %INDEX_KINDS);

# Stops the server as soon as `condition` holds, while `sql` is still running.
sub crash_during
{
	my ($sql, $condition, $what) = @_;
	my $watcher = start_in_background($node, "SET statement_timeout = '${PostgreSQL::Test::Utils::timeout_default}s';
		DO \$\$ DECLARE began pg_lsn := pg_current_wal_insert_lsn(); BEGIN
			WHILE NOT ($condition) LOOP PERFORM pg_sleep(0.001); END LOOP; END \$\$");
	$node->poll_query_until('postgres', "SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
	my $worker = start_in_background($node, $sql, \my $output);
	my $seen = $watcher->finish;
	$node->stop('immediate');
	$worker->finish;
	ok($seen && $output =~ /immediate shutdown|closed the connection|connection to server/, "stopped in $what") or diag($output);
	$node->start;
	indexes_agree($node, "after a crash in $what");
}

my $insert = 'INSERT INTO t (s) SELECT s FROM samples, generate_series(1, %d)';

crash_during([ (sprintf $insert, 1) x 1000 ], '(SELECT count(*) > 2500 FROM t)', 'inserts');
is($node->safe_psql('postgres', 'SELECT count(*) > 2500 FROM t'), 't', 'committed rows are there');

# The vacuum has written some of the segment that it merges these into.
$node->safe_psql('postgres', sprintf($insert, 50));
crash_during('VACUUM (PARALLEL 0) t', "pg_current_wal_insert_lsn() - began > 3e6", 'a merge');

$node->safe_psql('postgres', 'DELETE FROM t WHERE id % 2 = 0');
crash_during('VACUUM (PARALLEL 0) t', "(op_index_info('tree')).dead_points > 0", 'a vacuum');
$node->safe_psql('postgres', 'VACUUM t; ' . sprintf($insert, 3));
indexes_agree($node, 'after the vacuum is repeated and its TIDs are reused');

$node->safe_psql('postgres', 'INSERT INTO unlogged SELECT seed, s FROM samples');
is($node->safe_psql('postgres', "SELECT brute.index_agrees('unlogged_$_', 8), series FROM op_index_info('unlogged_$_')"),
	't|200', "$_: an unlogged index starts afresh")
  for sort keys %INDEX_KINDS;

done_testing();
