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

reader_survives_recycling($node, $node);

done_testing();
