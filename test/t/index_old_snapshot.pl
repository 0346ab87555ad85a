# With old_snapshot_threshold, a reader whose rows have been vacuumed away gets an error.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'PostgreSQL 17 has no old_snapshot_threshold' if (run_command([qw(pg_config --version)]))[0] !~ / 1[56]/;
my $node = start_server('main', settings => "old_snapshot_threshold = 0\nautovacuum = off\nenable_seqscan = off");
$node->safe_psql('postgres', 'CREATE TABLE t (s opseries); CREATE INDEX tree ON t USING opst (s)');

for my $search ("t WHERE s @> '{1,2}'", "op_search('tree', '{1,2}')")
{
	$node->safe_psql('postgres', "INSERT INTO t VALUES ('{1,2}')");
	my $reader = $node->background_psql('postgres', on_error_stop => 0);
	is($reader->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM $search"), 1, "$search finds the row");

	# At a threshold of 0, a snapshot is old after five seconds.
	$node->safe_psql('postgres', 'DELETE FROM t; SELECT pg_sleep(5.5); VACUUM (TRUNCATE off) t');
	like($reader->query("SELECT brute.error(\$\$SELECT count(*) FROM $search\$\$)"), qr/^72000/, 'and then that its snapshot is too old');
	$reader->quit;
}

done_testing();
