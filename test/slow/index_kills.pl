# Kills the server at random moments of inserts, merges and vacuums. After each recovery, the indexes
# equal a scan there and on a standby. OPST_KILLS says how often.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Cluster;
use Test::More;

srand(1);
my $node = start_server('main', allows_streaming => 1,
	settings => "wal_writer_delay = 1ms\nautovacuum = off\nwal_keep_size = 2GB\nrestart_after_crash = off\nwal_retrieve_retry_interval = 20ms\nmax_standby_streaming_delay = -1");
create_indexed_table($node, 1000);
$node->safe_psql('postgres', "CREATE FUNCTION agrees(i regclass, seed int) RETURNS boolean
	RETURN (SELECT op_index_check(i) IS NOT NULL AND bool_and(brute.check_index(i, brute.probe(seed + k)) >= 0) FROM generate_series(0, 1) AS k)");
$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;

my $insert = 'INSERT INTO t (s) SELECT s FROM samples';
my @upkeep = (
	(map { ("SELECT op_index_merge('$_', true)", $insert) } sort keys %INDEX_KINDS),
	'DELETE FROM t WHERE id NOT IN (SELECT id FROM t ORDER BY hashint4(id) LIMIT 500)', 'VACUUM (PARALLEL 0) t');
for my $kill (1 .. $ENV{OPST_KILLS} // 300)
{
	my $first = int rand @upkeep;
	my @workers = (
		start_in_background($node, [ ($insert, "INSERT INTO t (s) VALUES (array_fill(1, ARRAY[70000]))", 'SELECT pg_sleep(0.02)') x 20 ]),
		start_in_background($node, [ @upkeep[ $first .. $#upkeep ], (@upkeep) x 20 ]));
	push @workers, start_in_background($node, 'INSERT INTO t (s) VALUES (array_fill(1, ARRAY[700000]))') if $kill % 10 == 0;
	select undef, undef, undef, 0.03 + rand 0.25;
	$node->stop('immediate');
	$_->finish for @workers;
	$node->start;
	$node->safe_psql('postgres', 'DELETE FROM t WHERE op_length(s) > 150 OR id NOT IN (SELECT id FROM t ORDER BY id DESC LIMIT 600); SELECT txid_current()'
		  . ($kill % 10 == 0 ? '; VACUUM t; SELECT txid_current()' : ''));
	$node->wait_for_catchup($standby, 'replay', $node->lsn('flush'));
	my $check = join ' AND ', map { "agrees('$_', $kill % 190 + 1)" } sort keys %INDEX_KINDS;
	is(join(' ', map { $_->safe_psql('postgres', "SELECT $check") } $node, $standby), 't t', "kill $kill") or last;
}

done_testing();
