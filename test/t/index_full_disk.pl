# A full disk fails only the statement: checkpoints, recovery and other tables go on, and the index
# equals a scan once there is room. The disk is a small tmpfs that only this test can see.
use strict;
use warnings;

BEGIN
{
	my @unshare = qw(unshare --map-current-user --keep-caps --mount);
	exec @unshare, 'env', 'OPST_OWN_MOUNTS=1', $^X, (map { "-I$_" } @INC), $0
	  if !$ENV{OPST_OWN_MOUNTS} && system("@unshare mount -t tmpfs none /tmp >/dev/null 2>&1") == 0;
}

use Opst::Session;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $disk = PostgreSQL::Test::Utils::tempdir_short();
plan skip_all => 'a small disk cannot be mounted'
  unless $ENV{OPST_OWN_MOUNTS} && system(qw(mount -t tmpfs -o size=96m none), $disk) == 0;
END { local $?; system(qw(umount --lazy), $disk) if $ENV{OPST_OWN_MOUNTS} }

mkdir "$disk/space" or die $!;
my $node = start_server('main', settings => "autovacuum = off\nshared_buffers = 8MB");
sub query { return $node->safe_psql('postgres', shift) }

sub leave_free
{
	open my $ballast, '>', "$disk/ballast" or die $!;
	1 while syswrite $ballast, 'x' x 65536;
	truncate $ballast, (-s $ballast) - shift or die $!;
}

sub fails_alone
{
	my ($what, $sql, $free) = @_;
	query('CHECKPOINT');
	leave_free($free // 256 * 1024);
	like(Opst::Session->new($node)->query($sql), qr/^ERROR:  53100$/m, "$what: the statement fails");
	$node->stop('immediate');
	$node->start;
	like(Opst::Session->new($node)->query($sql), qr/^ERROR:  53100$/m, "$what: and again after a crash");
	is(query('SELECT count(*) FROM readings; CHECKPOINT'), 600000, "$what: other tables and checkpoints go on");
	$node->restart;
	unlink "$disk/ballast";
	is(query("SELECT brute.index_agrees('tree', 5)"), 't', "$what: the index equals a scan");
	unlike(Opst::Session->new($node)->query($sql), qr/ERROR/, "$what: it works once there is room");
	is(query("SELECT brute.index_agrees('tree', 5)"), 't', "$what: and so does the index");
}

query("CREATE TABLESPACE small LOCATION '$disk/space';
	CREATE TABLE readings AS SELECT i / 100000 AS sensor, to_timestamp(i) AS ts, brute.noise(1, i, 1000) AS value FROM generate_series(0, 599999) AS i;
	CREATE TABLE walks AS SELECT extract(epoch FROM ts)::int / 1000 AS id, opseries_agg(value) AS s FROM readings GROUP BY 1;
	CREATE TABLE t AS TABLE walks; CREATE INDEX tree ON t USING opst (s) TABLESPACE small");

fails_alone('a build', 'CREATE INDEX second ON t USING opst (s) TABLESPACE small');
query('DROP INDEX second; ALTER TABLE t SET (parallel_workers = 1)');
fails_alone('a parallel build', 'REINDEX INDEX tree', 2e6);
fails_alone('inserts', 'INSERT INTO t SELECT id + 1000, s FROM walks');
query('REINDEX INDEX tree');
fails_alone('a large row', 'INSERT INTO t SELECT -1, opseries_agg(value) FROM readings');
query('DELETE FROM t WHERE id < 0; REINDEX INDEX tree; DELETE FROM t WHERE id % 5 < 2');
fails_alone("a vacuum's merge", 'VACUUM t');
query('REINDEX INDEX tree');
fails_alone('the files of a merge', "SET temp_tablespaces = small; SET maintenance_work_mem = '1MB'; SELECT op_index_merge('tree', true)");

# Release 0.2.0 left such holes as free blocks.
my $file = $node->data_dir . '/' . query("REINDEX INDEX tree; SELECT pg_relation_filepath('tree')");
$node->stop;
truncate $file, (-s $file) + 2000 * 8192 or die $!;
$node->start;
fails_alone('inserts into a hole', 'INSERT INTO t SELECT id + 2000, s FROM walks');

query(q{CALL op_follow('readings'); CALL op_refresh('readings');
	SELECT format('ALTER INDEX %s SET TABLESPACE small', indexrelid::regclass) FROM pg_index WHERE indrelid = 'readings_op_data'::regclass \gexec
	UPDATE readings SET value = -value WHERE sensor < 5});
fails_alone('a refresh', "CALL op_refresh('readings')");
my $shape = query('SELECT ARRAY(SELECT value FROM readings ORDER BY ts OFFSET 123456 LIMIT 20)');
is(query("SELECT extract(epoch FROM start_time)::int FROM op_find('readings', '$shape'::float8[]::oppattern)"), 123456, 'the pieces have the new rows');

fails_alone('mining', "SET temp_tablespaces = small; SET opst.memory_limit = '3MB'; SELECT count(*) FROM op_mine('readings', 2)");

done_testing();
