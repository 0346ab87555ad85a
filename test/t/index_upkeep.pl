# What VACUUM and op_index_merge cost, and what they let others do meanwhile.
use strict;
use warnings;
use Opst::Session;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => "autovacuum_naptime = 1\nlog_autovacuum_min_duration = 0\ndeadlock_timeout = 100ms\nwal_level = replica");
sub query { return $node->safe_psql('postgres', shift) }
sub info { return query("SELECT $_[0] FROM op_index_info('${\ ($_[1] // 'tree')}')") }
sub wal_of
{
	my $before = query('CHECKPOINT; SELECT pg_current_wal_insert_lsn()');
	return query("$_[0]; SELECT pg_current_wal_insert_lsn() - '$before'");
}

query("CREATE EXTENSION pg_buffercache") if has_module('pg_buffercache');
query("CREATE TABLE walks AS SELECT i / 1000 AS id, opseries_agg(brute.noise(1, i, 1000)) AS s FROM generate_series(0, 1999999) AS i GROUP BY 1;
	CREATE TABLE t WITH (autovacuum_enabled = off, parallel_workers = 2) AS TABLE walks; VACUUM FREEZE t;
	CREATE INDEX tree ON t USING opst (s)");
my $file = $node->data_dir . '/' . query("CHECKPOINT; SELECT pg_relation_filepath('tree')");
my $built = slurp_file($file);
cmp_ok(info('segments'), '>', 1, 'a parallel build makes a segment for each process');
query('VACUUM t; CHECKPOINT');
ok(slurp_file($file) eq $built, 'and the next vacuum changes no page of it');
query("SELECT op_index_merge('tree', whole => true)");
is(info('segments, series'), '1|2000', 'op_index_merge can join them');

query('DELETE FROM t WHERE id % 5 < 2');
query("SET maintenance_work_mem = '1MB'; VACUUM t");
is(info('segments, series, dead_points'), '1|1200|0', 'a vacuum in little memory splits nothing');

# A temp_file_limit of 0 keeps segments small, and never stops a vacuum.
query('SET temp_file_limit = 0; TRUNCATE t; INSERT INTO t SELECT id + 2000 * k, s FROM walks, generate_series(0, 3) AS k; VACUUM FREEZE t');
my $segments = info('segments');
cmp_ok($segments, '>', 20, 'segments keep within temp_file_limit');
query('DELETE FROM t WHERE id % 300 = 0');
cmp_ok(wal_of('SET temp_file_limit = 0; VACUUM t'), '<', 27 * 6 * 8192, 'the WAL for 27 dead rows is a few pages each');
is(info('segments, dead_points'), "$segments|27000", 'and they are only marked');

# A throttled autovacuum stays in its merge for some seconds.
query("CREATE INDEX cartesian ON t $INDEX_KINDS{cartesian}; DROP INDEX tree; INSERT INTO t SELECT walks.* FROM walks, generate_series(1, 3);
	ALTER TABLE t SET (autovacuum_enabled = on, autovacuum_vacuum_cost_delay = 2, autovacuum_vacuum_cost_limit = 60)");
my $merging = "EXISTS (SELECT FROM pg_locks WHERE locktype = 'object' AND objid = 'cartesian'::regclass AND mode = 'ExclusiveLock')";
my $writer = Opst::Session->new($node);
my $inserts = 0;
$node->poll_query_until('postgres', "SELECT $merging");
while ($writer->query("SELECT $merging") eq 't' && $inserts < 40)
{
	$inserts += $writer->query('INSERT INTO t SELECT -1, opseries_agg(brute.noise(2, i, 1000)) FROM generate_series(1, 33000) AS i') eq '';
}
is($inserts, 40, 'large inserts go on while autovacuum merges');
query("SELECT op_index_merge('cartesian')");
$node->poll_query_until('postgres', "SELECT autovacuum_count > 0 FROM pg_stat_user_tables WHERE relname = 't'");
unlike(slurp_file($node->logfile), qr/canceling autovacuum/, 'and neither they nor op_index_merge cancel it');
is(query("ALTER TABLE t SET (autovacuum_enabled = off); SELECT segments <= 3, op_index_check('cartesian'), series = (SELECT count(*) FROM t) FROM op_index_info('cartesian')"),
	't||t', 'few segments are left, with every row');

# A merge that is cancelled as it writes leaves blocks behind, which the next one takes back.
query('TRUNCATE t; INSERT INTO t TABLE walks');
my $size = query("SELECT pg_relation_size('cartesian')");
my $vacuum = start_in_background($node, [ 'SET vacuum_cost_delay = 2', 'SET vacuum_cost_limit = 20', 'VACUUM t' ], \my $output);
$node->poll_query_until('postgres', "SELECT pg_relation_size('cartesian') > $size + 5e6");
is($writer->query("SET lock_timeout = 10; SELECT op_index_merge('cartesian'); RESET lock_timeout"), 'ERROR:  55P03', 'op_index_merge heeds lock_timeout');
my $waiter = start_in_background($node, "SELECT op_index_merge('cartesian')");
ok( $node->poll_query_until('postgres', "SELECT pg_cancel_backend(w.pid) FROM pg_stat_activity AS w, pg_stat_activity AS v
		WHERE v.query = 'VACUUM t' AND v.pid = ANY (pg_blocking_pids(w.pid))"), 'and is seen to wait for the vacuum');
$waiter->finish;
query("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE query = 'VACUUM t'");
$vacuum->finish;
like($output, qr/canceling statement/, 'a merge is cancelled as it writes');
is(query("SELECT brute.index_agrees('cartesian', 2), series FROM op_index_info('cartesian')"), 't|2000', 'nothing is lost');
$size = info('bytes', 'cartesian');
query('VACUUM t');
is(info("segments, bytes < $size + 1e6", 'cartesian'), '1|t', 'and its space is used again');

# A vacuum is throttled, and keeps to its ring of buffers.
query('TRUNCATE t; INSERT INTO t TABLE walks; CHECKPOINT');
$node->restart;
my $began = query('SELECT clock_timestamp()');
my (undef, undef, $report) = $node->psql('postgres', 'SET vacuum_cost_delay = 2; SET vacuum_cost_limit = 100; VACUUM (VERBOSE, PROCESS_TOAST off) t');
my ($dirtied) = $report =~ /(\d+) dirtied/;
cmp_ok($dirtied, '>', 1000, 'a vacuum merges');
is(query("SELECT clock_timestamp() - '$began' > $dirtied * 20 / 100 * interval '2 ms' * 0.8"), 't', 'and sleeps for the pages that it dirties');
SKIP:
{
	skip 'pg_buffercache is not installed', 1 unless has_module('pg_buffercache');
	cmp_ok(query("SELECT count(*) FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('cartesian')"), '<', 400, 'and leaves few of them in the cache');
}

is( query("CREATE ROLE reader; GRANT USAGE ON SCHEMA brute TO reader; GRANT ALL ON t TO reader; SET ROLE reader;
		SELECT left(brute.error(\$\$SELECT op_index_merge('cartesian')\$\$), 5); RESET ROLE;
		BEGIN READ ONLY; SELECT left(brute.error(\$\$SELECT op_index_merge('cartesian')\$\$), 5); COMMIT"),
	"42501\n25006", 'op_index_merge is for the owner, in a transaction that may write');

# A very large row is written with no lock. If it is cancelled, its blocks are used again.
query("CREATE TABLE mixed (LIKE walks) WITH (autovacuum_enabled = off); CREATE INDEX beside ON mixed USING opst (s);
	CREATE TABLE huge AS SELECT opseries_agg(value) AS s FROM walks, op_points(s), generate_series(1, 6)");
my $huge = 'INSERT INTO mixed SELECT 1, s FROM huge';
$writer = Opst::Session->new($node);
my $inserter = start_in_background($node, $huge);
is( $writer->query("DO \$\$ BEGIN WHILE pg_relation_size('beside') < 1e7 LOOP PERFORM pg_sleep(0.001); END LOOP; END \$\$;
		INSERT INTO mixed VALUES (2, array_fill(1, ARRAY[70000]));
		SELECT pg_cancel_backend(pid), points FROM pg_stat_activity, op_index_info('beside') WHERE query = '$huge'"),
	't|70000', 'another insert stores a segment meanwhile');
$inserter->finish;
$size = info('bytes', 'beside');
query($huge);
is(info("points, bytes < $size + 1e6, op_index_check('beside')", 'beside'), '12070000|t|', 'and the space of a cancelled row is used again');

# With no temporary files, rows of this length stay segments of their own. They are on/off runs.
query("CREATE TABLE many (LIKE walks) WITH (autovacuum_enabled = off); CREATE INDEX long_list ON many USING opst (s) WITH (stride = 8);
	CREATE TABLE runs AS SELECT opseries_agg(run % 2 ORDER BY run) AS s FROM generate_series(1, 9000) AS run, generate_series(1, 20 + brute.noise(1, run, 81));
	SET temp_file_limit = 0; INSERT INTO many SELECT id, op_slice(s, id * 2000, id * 2000 + 160000) FROM runs, generate_series(1, 170) AS id");
$node->stop('immediate');
$node->start;
$file = $node->data_dir . '/' . query("CHECKPOINT; SELECT pg_relation_filepath('long_list')");
open my $index, '<:raw', $file or die $!;
read $index, my $metapage, 48;
cmp_ok(unpack('x40 Q', $metapage), '>', 8192, 'the directory has several pages');
my $both_ways = "SELECT op_index_check('long_list'); SELECT bool_and(brute.check_index('long_list', op_shape(op_slice(s, start, start + 399))) > 0)
	FROM runs, unnest('{2500,200000,499000}'::int[]) AS start";
is(query($both_ways), "\nt", 'and is read whole after a crash');
query('VACUUM many');
is(query($both_ways) . info('segments < 5', 'long_list'), "\ntt", 'a vacuum makes it short');

done_testing();
