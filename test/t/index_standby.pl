# A hot standby replays every page exactly, and answers rightly while it does.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $primary = start_server('primary', allows_streaming => 1,
	settings => "wal_consistency_checking = generic\nmaintenance_work_mem = 4MB\nhot_standby_feedback = on\nmax_standby_streaming_delay = -1");
$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

create_indexed_table($primary, 600);
$primary->safe_psql('postgres', 'CREATE UNLOGGED TABLE unlogged AS TABLE t; CREATE INDEX unlogged_idx ON unlogged USING opst (s)');
$primary->wait_for_catchup($standby);
indexes_agree($standby, 'built, on the standby');

my $writers = IPC::Run::start(workload($primary, '-c 2 -t 350', qw(insert large rollback update hot delete vacuum)), '>&', \my $output);
run_workload('long-lived connections read rightly during replay', $standby, '-c 2 -t 50', 'check');
ok($writers->finish, 'the primary took its writes') or diag($output);
$primary->wait_for_catchup($standby);
indexes_agree($standby, 'after writes, on the standby');

reader_survives_recycling($primary, $standby);

my (undef, undef, $error) = $standby->psql('postgres', "SELECT op_search('unlogged_idx', '{1}')");
like($error, qr/unlogged, and the server is in recovery/, 'an unlogged index is refused in recovery');
unlike(slurp_file($standby->logfile), qr/inconsistent page/, 'replayed pages equal the originals');

$standby->promote;
$standby->safe_psql('postgres', 'INSERT INTO t (s) SELECT s FROM samples; INSERT INTO unlogged SELECT seed, s FROM samples; VACUUM t');
indexes_agree($standby, 'after promotion');
is($standby->safe_psql('postgres', "SELECT brute.index_agrees('unlogged_idx')"), 't', 'the unlogged index works after promotion');

done_testing();
