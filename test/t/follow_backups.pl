# Dumps, restores, replication and crashes work beside following, and leave its answers right.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', allows_streaming => 'logical', settings => 'wal_retrieve_retry_interval = 100ms');
my $folder = PostgreSQL::Test::Utils::tempdir;
my $table = 'CREATE TABLE readings (junk int, sensor text, ts timestamptz, value float8, PRIMARY KEY (sensor, ts)); ALTER TABLE readings DROP junk;';
sub rows { return "INSERT INTO readings SELECT k, to_timestamp(i), i FROM unnest('{a,b}'::text[]) AS k, generate_series($_[0], $_[1]) AS i;" }
my $refresh = q{CALL op_refresh('readings', '{"{1,2}","{3,2,1}"}');};
my $follow = "CALL op_follow('readings'); $refresh";
my $state = q{SELECT (SELECT count(*) FROM op_find(source, '{1,2}')), stale_points, problem FROM op_followed WHERE source = 'readings'::regclass;};
my $matches = 'SELECT count(*) FROM readings_matches;';

my $databases = 0;
sub new_database
{
	my $name = 'database' . ++$databases;
	$node->safe_psql('postgres', "CREATE DATABASE $name");
	$node->safe_psql($name, "CREATE EXTENSION opst; $_[0]") if defined $_[0];
	return $name;
}

sub copy
{
	my ($from, $to, $dump, $restore) = @_;
	$node->command_ok([ qw(pg_dump -Fc -f), "$folder/dump", split(' ', $dump), $from ], "pg_dump $dump");
	$node->command_ok([ qw(pg_restore --exit-on-error -d), $to, split(' ', $restore // '-1'), "$folder/dump" ], 'and its restore');
	return $to;
}

$node->safe_psql('postgres', 'CREATE ROLE owner LOGIN; CREATE ROLE backup LOGIN; CREATE ROLE listed LOGIN; CREATE ROLE tenant');
my $main = new_database("GRANT ALL ON SCHEMA public TO owner; SET ROLE owner; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO backup;
	$table GRANT SELECT ON readings TO listed, tenant;" . rows(1, 50) . $follow);
$node->command_ok([ qw(pg_dump -f), "$folder/dump", '-U', $_, $main ], "$_ can dump it") for qw(backup listed owner);

is($node->safe_psql(copy($main, new_database(''), '-t readings'), "$state $follow $state"), "98|100|it has been restored, or its state has been lost\n98|0|", 'the table alone');
is($node->safe_psql(copy($main, new_database(), '-T readings'), "$matches $table" . rows(1, 9) . "$follow $state $matches"), "98\n16|0|\n98", 'all but the table');
is($node->safe_psql(copy($main, new_database($table . rows(1, 50) . "$follow TRUNCATE readings"), '--data-only'), "$refresh $state $matches"),
	"98|0|\n98", 'the data alone, into a followed table');
is($node->safe_psql(copy($main, new_database($table . rows(1, 50) . "$follow TRUNCATE readings"), '--data-only', '-1 --disable-triggers'), "$refresh $state $matches"),
	"98|0|\n98", 'the same with no triggers');
is($node->safe_psql(copy($main, new_database('GRANT ALL ON SCHEMA public TO owner'), '--no-comments --no-acl', '-1 -U owner'), "$refresh $state"), '98|0|', 'by one who is no superuser');

# A restored table needs no refresh to be guarded, to be shown by day, or to take its parts with it.
my $whole = copy($main, new_database(), '', '-j 2');
copy($main, $whole, '', '-1 --clean');
is( $node->safe_psql($whole, "ALTER TABLE readings ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON readings USING (sensor = 'a');
		SELECT count(*) FROM readings_days; SET ROLE tenant; SELECT count(*) FROM readings_days; $matches"), "2\n1\n49", 'a lent grant stays one');
my $again = copy($whole, new_database(), '');
is( $node->safe_psql($again, "SELECT max(found_at) AS last FROM readings_matches \\gset
		INSERT INTO readings SELECT 'a', to_timestamp(50 + i), -i FROM generate_series(1, 2) AS i; CALL op_refresh('readings');
		SELECT pattern FROM readings_matches WHERE found_at > :'last'"), '{3,2,1}', 'a pattern with no match is remembered, and nothing is found twice');
is($node->safe_psql($whole, "DROP TABLE readings; SELECT count(*) FROM pg_class WHERE relname ~ '^readings'"), 0, 'the parts go with the table');

$node->safe_psql($main, 'ALTER TABLE readings RENAME ts TO at');
is($node->safe_psql(copy($main, new_database(), '--schema-only'), rows(1, 50) . "CALL op_refresh('readings'); CALL op_follow('readings', time_column => 'at'); $state"),
	'98|0|', 'the schema alone, after a column was renamed');
$node->safe_psql($main, 'CREATE SCHEMA moved; GRANT USAGE ON SCHEMA moved TO owner; ALTER TABLE readings SET SCHEMA moved');
is($node->safe_psql(copy($main, new_database(), ''), "CALL op_refresh('moved.readings'); SELECT count(*) FROM pg_class WHERE relname ~ '_matches\$'; $matches"),
	"1\n98", 'a table that has moved away from its parts');

# A publication of all tables, made before or after the following, with and without it on the subscriber.
my $subscriber = start_server('subscriber', settings => 'wal_retrieve_retry_interval = 100ms');
my $publish = 'CREATE PUBLICATION everything FOR ALL TABLES;';
for my $case (
	[ 'published first', $publish, '', $follow, qr/is unlogged, so that publication "everything" leaves it out/ ],
	[ 'published first, followed on both sides', $publish, $follow, $follow, qr/is unlogged/ ],
	[ 'followed first', "CALL op_follow('readings'); CALL op_refresh('readings'); $publish", '', '', qr/is unlogged/ ],
	[ 'followed first, with matches on both sides', "$follow $publish", $follow, '', qr/takes in public.readings_matches.*HINT.*op_follow on each subscriber/s ])
{
	my ($name, $before, $there, $after, $warning) = @$case;
	my $database = new_database($table . rows(1, 50));
	my $warnings = ($node->psql($database, $before, on_error_die => 1))[2];
	$subscriber->safe_psql('postgres', "CREATE DATABASE $database");
	$subscriber->safe_psql($database, "CREATE EXTENSION opst; $table $there CREATE SUBSCRIPTION $database CONNECTION '" . $node->connstr($database) =~ s/'//gr . "' PUBLICATION everything");
	$subscriber->poll_query_until($database, "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel");
	$warnings .= ($node->psql($database, $after . rows(51, 60), on_error_die => 1))[2];
	$node->wait_for_catchup($database);
	$subscriber->safe_psql($database, $refresh) if $there;
	$node->safe_psql($database, "$refresh DELETE FROM readings WHERE value = 60; $refresh");
	$subscriber->safe_psql($database, "ALTER SUBSCRIPTION $database REFRESH PUBLICATION");
	$node->wait_for_catchup($database);
	like($warnings, $warning, "$name: it warns");
	is($subscriber->safe_psql($database, "SELECT count(*) FROM op_find('readings', '{1,2}'); DROP SUBSCRIPTION $database;" . ($there ? "$refresh $matches" : 'SELECT 116')),
		"116\n116", 'and replication goes on');
}
my $published = 'database' . ($databases - 1);

# A crash empties what is unlogged: a source, one partition, or the matches.
my $unlogged = new_database("$table ALTER TABLE readings SET UNLOGGED;" . rows(1, 50) . $follow);
my $logged_again = new_database($table . rows(1, 50) . "$follow ALTER TABLE readings SET UNLOGGED; ALTER TABLE readings ALTER sensor TYPE varchar;
	$refresh ALTER TABLE readings SET LOGGED; $refresh");
my $mixed = new_database("CREATE TABLE readings (sensor text, ts timestamptz, value float8) PARTITION BY LIST (sensor);
	CREATE TABLE a PARTITION OF readings FOR VALUES IN ('a'); CREATE UNLOGGED TABLE b PARTITION OF readings DEFAULT;" . rows(1, 50) . $follow);
$node->restart;
is($node->safe_psql($_, $state), '98|0|', 'a clean restart casts no doubt') for $unlogged, $logged_again, $mixed;
$node->stop('immediate');
$node->start;
is($node->safe_psql($unlogged, "$state $refresh $state $matches"), "0|100|\"readings\" is unlogged, and may have been emptied by a crash\n0|0|\n0", 'an unlogged table');
is($node->safe_psql($logged_again, $state), '98|0|', 'one that was unlogged');
like($node->safe_psql($mixed, "$state $refresh $state"), qr/^49\|100\|"b" is unlogged.*\n49\|0\|$/, 'an unlogged partition');
is($node->safe_psql($published, "$state $refresh $matches"), "116|0|its table of matches has been emptied\n18", 'unlogged matches are found again, from when their pattern was given');

done_testing();
