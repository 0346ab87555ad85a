# Builds and vacuums with parallel workers, in little memory, and with their progress shown.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $has_statements = has_module('pg_stat_statements');
my $node = start_server('main',
	settings => "max_parallel_maintenance_workers = 2\nwal_level = replica\n" . ($has_statements ? 'shared_preload_libraries = pg_stat_statements' : ''));

# The main table is small: only TOAST makes this worth a worker.
$node->safe_psql('postgres', "
	CREATE TABLE t WITH (autovacuum_enabled = off) AS
	SELECT id, brute.sample(id, 150)::opseries || op_slice(s, 10 * id, 10 * id + 3000) AS s, repeat('x', 900) AS note
	FROM generate_series(1, 450) AS id, (SELECT brute.sample(2, 8000)::opseries AS s) AS noise");

for my $kind (sort keys %INDEX_KINDS)
{
	for my $how ('', 'CONCURRENTLY')
	{
		my (undef, undef, $messages) = $node->psql('postgres',
			"DROP INDEX IF EXISTS $kind; SET client_min_messages = debug1; CREATE INDEX $how $kind ON t $INDEX_KINDS{$kind}", on_error_die => 1);
		like($messages, qr/with 1 parallel workers/, "$kind: a parallel build $how");
		is($node->safe_psql('postgres', "SELECT series, points FROM op_index_info('$kind')"), '450|1417950', "$kind: it has every row once");
	}
}
indexes_agree($node, 'built in parallel');

# Every page is logged, whichever process wrote it.
SKIP:
{
	skip 'pg_stat_statements is not installed', 1 unless $has_statements;
	$node->safe_psql('postgres', 'CREATE EXTENSION pg_stat_statements; CREATE INDEX counted ON t USING opst (s)');
	is($node->safe_psql('postgres', "SELECT wal_fpi >= pg_relation_size('counted') / 8192 FROM pg_stat_statements WHERE query ~ '^CREATE INDEX counted'"),
		't', "the workers' WAL counts toward the statement");
	$node->safe_psql('postgres', 'DROP INDEX counted');
}

my (undef, undef, $messages) = $node->psql('postgres', 'DELETE FROM t WHERE id % 2 = 0; VACUUM (PARALLEL 2, VERBOSE) t', on_error_die => 1);
like($messages, qr/launched [12] parallel vacuum workers? for index vacuuming/, 'a parallel vacuum');
indexes_agree($node, 'vacuumed in parallel');

$node->safe_psql('postgres', 'INSERT INTO t SELECT id + 1000 * k, s FROM t, generate_series(1, 2) AS k');
for my $kind (sort keys %INDEX_KINDS)
{
	is( $node->safe_psql('postgres', "SET maintenance_work_mem = '1MB'; REINDEX INDEX $kind;
			SELECT segments, brute.index_agrees('$kind', 8) FROM op_index_info('$kind')"), '1|t', "$kind: a build in 1 MB");
}

my $watcher = start_in_background($node, "SET statement_timeout = '${PostgreSQL::Test::Utils::timeout_default}s';
	DO \$\$ DECLARE seen text[] := '{}'; BEGIN
		WHILE NOT seen @> '{building index: scanning table,building index: sorting suffixes,building index: writing segment}' LOOP
			seen := ARRAY(SELECT unnest(seen) UNION SELECT phase FROM pg_stat_progress_create_index);
			PERFORM pg_stat_clear_snapshot();
		END LOOP; END \$\$");
my $builder = start_in_background($node, [ ('REINDEX INDEX tree') x 200 ]);
ok($watcher->finish, 'pg_stat_progress_create_index shows each phase');
$builder->kill_kill;

done_testing();
