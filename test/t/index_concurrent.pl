# Indexes equal a sequential scan through a seeded mix of work from several connections.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => 'maintenance_work_mem = 4MB');
create_indexed_table($node, 600);
run_workload('writes, rollbacks, vacuums and checks at once', $node, '-c 4 -t 220');
indexes_agree($node, 'after the mix');

my $writers = IPC::Run::start(workload($node, '-c 2 -t 250', qw(insert update delete)), '>&', \my $output);
$node->safe_psql('postgres', "REINDEX INDEX CONCURRENTLY $_") for sort keys %INDEX_KINDS;
ok($writers->finish, 'writes go on beside concurrent rebuilds') or diag($output);
indexes_agree($node, 'rebuilt under writes');

# A slow reader loses its pages to merges, and must start again instead of failing.
my $messages = '';
for (my $try = 0; $try < 40 && $messages !~ /starts again|ERROR/; $try++)
{
	$writers = IPC::Run::start(workload($node, '-c 2 -t 60', qw(insert delete vacuum)), '>&', \$output);
	start_in_background($node, [ 'SET client_min_messages = debug1', "SELECT op_index_check('cartesian') FROM generate_series(1, 30)" ], \$messages)->finish;
	$writers->finish;
}
like($messages, qr/starts again/, 'a reader met recycled pages');
unlike($messages, qr/ERROR/, 'and finished all the same');

done_testing();
