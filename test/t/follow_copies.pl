# A followed table after a dump and restore, on a standby, and as the target of logical replication.
use strict;
use warnings;
use Opst::Session;
use Opst::Test;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $tables = q{
	CREATE TABLE plain (junk int, sensor int, ts timestamptz, value int, PRIMARY KEY (sensor, ts));
	ALTER TABLE plain DROP junk;
	CREATE TABLE parted (LIKE plain INCLUDING ALL) PARTITION BY HASH (sensor);
	CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (modulus 2, remainder 0);
	CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (modulus 2, remainder 1);};
sub on_both { my $sql = shift; return join '', map { $sql =~ s/@/$_/gr . ';' } qw(plain parted) }
my $refresh = on_both(q{CALL op_refresh('@', '{"{1,3,2}"}')});
my $follow = on_both(q{CALL op_follow('@')}) . $refresh;
my $change = on_both(q{UPDATE @ SET value = 19 - value WHERE ts = to_timestamp(77)});

# The state is each table's stale points, or "doubt" where op_followed names a problem.
sub answers
{
	my ($node, $database, $state, $when) = @_;
	is( $node->safe_psql($database, on_both(q{SELECT brute.find_wrong('@', '{1,3,2}')})
			  . q{SELECT string_agg(CASE WHEN problem IS NULL THEN stale_points::text ELSE 'doubt' END, ' ') FROM op_followed}),
		"$state $state", $when);
}

sub matches_are_kept
{
	my ($node, $database, $when) = @_;
	is( $node->safe_psql($database, on_both(q{CALL op_refresh('@');
			SELECT brute.differences('SELECT sensor::text, start_time, end_time FROM @_matches', $$SELECT * FROM brute.find('@', '{1,3,2}')$$)})),
		'', $when);
}

my $node = start_server('main', allows_streaming => 'logical', settings => 'hot_standby_feedback = on');
$node->safe_psql('postgres', $tables
	  . on_both('INSERT INTO @ SELECT k, to_timestamp(i), brute.noise(k, i, 20) FROM generate_series(1, 4) AS k, generate_series(1, 5000) AS i')
	  . $follow . $change);
answers($node, 'postgres', 4, 'at first');

my $folder = PostgreSQL::Test::Utils::tempdir;
$node->command_ok([ 'pg_dump', '-Fc', '-f', "$folder/dump", 'postgres' ], 'dump');
for my $jobs (1, 2)
{
	$node->safe_psql('postgres', "CREATE DATABASE copy$jobs");
	$node->command_ok([ 'pg_restore', '--exit-on-error', '-j', $jobs, '-d', "copy$jobs", "$folder/dump" ], "restore with $jobs");
	answers($node, "copy$jobs", 'doubt', 'restored');
	matches_are_kept($node, "copy$jobs", 'the patterns are remembered');
	$node->safe_psql("copy$jobs", $change);
	answers($node, "copy$jobs", 4, 'one refresh brings back the stored pieces');
}
$node->command_ok([ 'pg_restore', '--exit-on-error', '--clean', '--if-exists', '-t', 'plain', '-d', 'copy1', "$folder/dump" ], 'restore the table alone');
is($node->safe_psql('copy1', "CALL op_follow('plain'); CALL op_refresh('plain'); SELECT brute.find_wrong('plain', '{1,3,2}')"), '', 'it can be followed again');

$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->start;
answers($standby, 'postgres', 4, 'on a standby');
my $reader = Opst::Session->new($standby);
my $count = "SELECT count(*) FROM op_find('plain', '{1,3,2}')";
my $before = $reader->query("BEGIN ISOLATION LEVEL REPEATABLE READ; $count");
$node->safe_psql('postgres', on_both('DELETE FROM @ WHERE ts > to_timestamp(4000)') . $refresh);
$node->wait_for_catchup($standby);
answers($standby, 'postgres', 0, 'after a refresh on the primary');
is($reader->query($count), $before, 'an older snapshot there keeps its answer');
undef $reader;
$node->safe_psql('postgres', on_both(q{INSERT INTO @ SELECT k, to_timestamp(1), 1 FROM generate_series(5, 2000) AS k; CALL op_refresh('@'); DELETE FROM @ WHERE sensor > 4}) . $refresh);
my $size = "SELECT pg_relation_size('plain_op_log')";
my $grown = $node->safe_psql('postgres', $size);
is($node->safe_psql('postgres', "VACUUM; $size"), $grown, "no vacuum truncates the log, which would cancel a standby's queries");
$standby->stop;

my $subscriber = start_server('subscriber');
$node->safe_psql('postgres', 'CREATE PUBLICATION readings FOR TABLE plain, parted');
$subscriber->safe_psql('postgres', $tables . $follow . "CREATE SUBSCRIPTION readings CONNECTION '" . $node->connstr('postgres') =~ s/'/''/gr . "' PUBLICATION readings");
$subscriber->wait_for_subscription_sync($node, 'readings');
answers($subscriber, 'postgres', 16000, 'the first copy of a subscription');
matches_are_kept($subscriber, 'postgres', 'and its matches');
$node->safe_psql('postgres', $change . on_both('DELETE FROM @ WHERE ts = to_timestamp(9)') . on_both('INSERT INTO @ VALUES (1, to_timestamp(900000), 1)'));
$node->wait_for_catchup('readings');
answers($subscriber, 'postgres', 9, 'replicated updates, deletes and inserts');
matches_are_kept($subscriber, 'postgres', 'and their matches');
$node->safe_psql('postgres', on_both('TRUNCATE @') . on_both(q{INSERT INTO @ VALUES (1, '2024-01-01', 1), (1, '2024-01-02', 3), (1, '2024-01-03', 2)}));
$node->wait_for_catchup('readings');
answers($subscriber, 'postgres', 'doubt', 'a replicated TRUNCATE');

done_testing();
