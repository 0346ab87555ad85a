# Indexes equal a sequential scan through a seeded mix of work from several connections.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => 'maintenance_work_mem = 4MB');
create_indexed_table($node, 600);
run_workload('writes, rollbacks, vacuums and checks at once', $node, '-c 4 -t 200');
indexes_agree($node, 'after the mix');

my $writers = IPC::Run::start(workload($node, '-c 2 -t 250', qw(insert update delete)), '>&', \my $output);
$node->safe_psql('postgres', "REINDEX INDEX CONCURRENTLY $_") for sort keys %INDEX_KINDS;
ok($writers->finish, 'writes go on beside concurrent rebuilds') or diag($output);
indexes_agree($node, 'rebuilt under writes');

# The oldest segment takes longer to check than the youngest lives.
$node->safe_psql('postgres', "CREATE TABLE busy AS SELECT opseries_agg(random()) AS s FROM generate_series(1, 3000000) AS i GROUP BY i / 1000;
	SET maintenance_work_mem = '512MB'; CREATE INDEX busy_idx ON busy $INDEX_KINDS{cartesian}");
my $inserter = start_in_background($node, [ "SET maintenance_work_mem = '64MB'", "DO 'BEGIN LOOP INSERT INTO busy SELECT s FROM busy LIMIT 50; COMMIT; END LOOP; END'" ]);
$node->poll_query_until('postgres', "SELECT series > 3500 FROM op_index_info('busy_idx')");
for my $reader ("op_index_check('busy_idx')", "count(*) FROM op_search('busy_idx', '{1,2,3,4}')")
{
	my ($status, undef, $messages) = $node->psql('postgres', "SET statement_timeout = '60s'; SET client_min_messages = debug1; SELECT $reader");
	ok($status == 0 && (() = $messages =~ /starts again/g) < 10, "$reader finishes beside steady inserts") or diag($messages);
}
$node->safe_psql('postgres', "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE query LIKE 'DO %'");
$inserter->finish;

reader_survives_recycling($node, $node);

done_testing();
