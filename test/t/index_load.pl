# A build writes past the shared buffers. Its pages must still reach the WAL, the disk and readers.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', allows_streaming => 1, extra => ['--data-checksums'],
	settings => "max_parallel_maintenance_workers = 1\nmax_wal_size = 2GB\nmax_wal_senders = 2");
$node->safe_psql('postgres', "
	CREATE TABLE t WITH (autovacuum_enabled = off) AS
	SELECT id, op_slice(s, id, id + 3000) AS s
	FROM generate_series(1, 700) AS id, (SELECT brute.sample(2, 8000)::opseries AS s) AS noise");

sub build
{
	my ($how) = @_;
	my (undef, undef, $messages) = $node->psql('postgres',
		"DROP INDEX IF EXISTS tree; SET client_min_messages = debug1; CREATE INDEX $how tree ON t USING opst (s)", on_error_die => 1);
	die "the build was not parallel: $messages" unless $messages =~ /with 1 parallel workers/;
	return $messages;
}

sub is_whole
{
	my ($when) = @_;
	is($node->safe_psql('postgres', "SELECT series, free_bytes, brute.index_agrees('tree', 4) FROM op_index_info('tree')"), '700|0|t', $when);
}

$node->safe_psql('postgres', 'CHECKPOINT');
unlike(build(''), qr/synced/, 'a build leaves the sync to the next checkpoint');
is_whole('built with page checksums');

# As if no write had reached the disk.
my $file = $node->data_dir . '/' . $node->safe_psql('postgres', "SELECT pg_relation_filepath('tree')");
$node->stop('immediate');
truncate $file, 0 or die "$file: $!";
$node->start;
is_whole('rebuilt from the WAL alone');

# Runs a statement again and again, in transactions of its own, while `action` runs.
sub while_repeating
{
	my ($sql, $action) = @_;
	my $script = $node->basedir . '/repeated.pgbench';
	unlink $script;
	append_to_file($script, $sql);
	my $repeater = IPC::Run::start([ qw(pgbench -n -T), $PostgreSQL::Test::Utils::timeout_default, '-f', $script, $node->connstr('postgres') ],
		'>&', \my $output);
	$node->poll_query_until('postgres', "SELECT count(*) > 0 FROM pg_stat_activity WHERE query = '$sql'") or die $output;
	$action->();
	$repeater->kill_kill;
	unlike($output, qr/ERROR/, "no error from $sql");
}

while_repeating('CHECKPOINT', sub { like(build(''), qr/synced/, 'a build that a checkpoint overtakes syncs its file') });
$node->stop('immediate');
$node->start;
is_whole('after a crash that follows those checkpoints');

# A reader of raw blocks can cache one that is reserved and not yet written.
SKIP:
{
	skip 'pg_prewarm is not installed', 4 if $node->psql('postgres', 'CREATE EXTENSION pg_prewarm') != 0;
	$node->safe_psql('postgres', "DROP INDEX tree;
		CREATE FUNCTION prewarm() RETURNS void LANGUAGE plpgsql AS
		'BEGIN PERFORM pg_prewarm(''tree''); EXCEPTION WHEN OTHERS THEN END'");
	while_repeating('SELECT prewarm()', sub { build('CONCURRENTLY'), is_whole("prewarmed during build $_") for 1 .. 3 });
}

$node->append_conf('postgresql.conf', "wal_level = minimal\nmax_wal_senders = 0");
$node->restart;
build('');
$node->stop('immediate');
$node->start;
is_whole('built without WAL, then a crash');

done_testing();
