# Hypertables and continuous aggregates give what their rows give, whatever TimescaleDB does to them.
use strict;
use warnings;
use Opst::Remote;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'this server has no TimescaleDB' unless has_module('timescaledb');

my $node = start_server('main', settings => "shared_preload_libraries = timescaledb\ntimescaledb.telemetry_level = off
	timescaledb.max_background_workers = 0\nmax_locks_per_transaction = 512");
sub query { return $node->safe_psql('postgres', "SET client_min_messages = error; $_[0]") }

query(slurp_file('tools/sample.sql') =~ s/^CREATE EXTENSION opst;//mr);
check_example($node, 'postgres', $_, 'the recipe') for sql_blocks('docs/recipes/timescaledb.md');

create_originals($node);
query("CREATE ROLE owner; GRANT ALL ON SCHEMA public, one, brute TO owner; GRANT ALL ON ALL TABLES IN SCHEMA one TO owner");
for ([ 'plain', 'ts', "interval '2 days'" ], [ 'odd', 'When', "interval '2 days'" ], [ 'dated', 'ts', "interval '1 year'" ], [ 'epochs', 'ts', 200000 ])
{
	my ($name, $time, $span) = @$_;
	query("SET ROLE owner; CREATE TABLE $name (LIKE one.$name); SELECT create_hypertable('$name', by_range('$time', $span));
		INSERT INTO $name TABLE one.$name; ALTER TABLE $name SET (timescaledb.compress);
		SELECT compress_chunk(chunk) FROM show_chunks('$name') WITH ORDINALITY AS all_chunks (chunk, n) WHERE n % 3 > 0");
	answers_agree($node, "public.$name", $name);
	query("SET ROLE owner; CALL op_follow('$name'$TABLES{$name}[2]); CALL op_refresh('$name')");
	is(query("SELECT stale_points FROM op_followed WHERE source = '$name'::regclass"), 0, "$name is followed");
	answers_agree($node, "public.$name", $name);
}

query("SET ROLE owner;
	CREATE MATERIALIZED VIEW hours WITH (timescaledb.continuous, timescaledb.materialized_only = false) AS
	SELECT sensor, time_bucket('5 hours', ts) AS start, opseries_agg(ts, value) AS value FROM plain GROUP BY 1, 2 WITH NO DATA;
	CALL refresh_continuous_aggregate('hours', NULL, '2024-04-03')");
answers_agree($node, 'public.hours', 'plain');
query("CALL refresh_continuous_aggregate('hours', NULL, NULL); ALTER MATERIALIZED VIEW hours SET (timescaledb.compress);
	SELECT compress_chunk(show_chunks('hours'));
	CREATE MATERIALIZED VIEW longer WITH (timescaledb.continuous) AS
	SELECT sensor, time_bucket('50 hours', start), opseries_agg(value) AS value FROM hours GROUP BY 1, 2");
answers_agree($node, "public.$_", 'plain') for qw(hours longer);
like(query("SELECT brute.error(\$\$CALL op_follow('hours')\$\$)"), qr/^42809 [^(]*$/, 'an aggregate cannot be followed');
query('DROP MATERIALIZED VIEW longer; DROP MATERIALIZED VIEW hours');

sub chunk { return query("SELECT chunk FROM show_chunks('plain') AS chunk OFFSET $_[0] LIMIT 1") }
sub rows_at { return "SELECT 'it''s ' || i % 3 + 1, timestamptz '$_[0]' + i * interval '97 s', brute.noise(5, i, 30) FROM generate_series(1, 900) AS i" }
sub copy_at { return "COPY plain FROM STDIN;\n" . query('COPY (' . rows_at(shift) . ') TO STDOUT') . "\n\\.\n" }
my $compress = "SELECT compress_chunk(show_chunks('plain'));";
my @changes = (
	'late rows in a compressed chunk' => sub { 'INSERT INTO plain ' . rows_at('2024-03-30 01:00') },
	'recompression' => sub { $compress },
	'an update' => sub { "UPDATE plain SET value = value / 2 WHERE sensor = 'it''s 3' AND ts < '2024-04-01'" },
	'a delete of whole batches' => sub { "$compress DELETE FROM plain WHERE sensor = 'it''s 4'" },
	'a delete from a chunk itself' => sub { "$compress DELETE FROM ${\ chunk(1)} WHERE sensor = 'it''s 5'" },
	'an insert into a chunk itself' => sub { "INSERT INTO ${\ chunk(1)} SELECT 'new', ts, -value FROM ${\ chunk(1)} WHERE sensor = 'it''s 9'" },
	'a new chunk' => sub { 'INSERT INTO plain ' . rows_at('2024-05-01') },
	'rows from a replica into that' => sub { 'SET ROLE NONE; SET session_replication_role = replica; INSERT INTO plain ' . rows_at('2024-05-01 00:00:01') },
	'rows from a replica into a new chunk' => sub { 'SET ROLE NONE; SET session_replication_role = replica; INSERT INTO plain ' . rows_at('2024-06-01') },
	'a COPY that compresses' => sub { "$compress SET timescaledb.enable_direct_compress_copy = on; " . copy_at('2024-04-02 00:00:02') },
	'an INSERT that compresses' => sub { 'SET timescaledb.enable_direct_compress_insert = on; INSERT INTO plain ' . rows_at('2024-04-04 00:00:03') },
	'compression by deleting' => sub { "SET timescaledb.compress_truncate_behaviour = truncate_disabled; $compress" },
	'decompression' => sub { "SELECT decompress_chunk('${\ chunk(2)}'), decompress_chunk('${\ chunk(3)}')" },
	'merging chunks' => sub { "CALL merge_chunks('${\ chunk(2)}', '${\ chunk(3)}')" },
	'splitting a chunk' => sub { "CALL split_chunk('${\ chunk(2)}')" },
	'detaching a chunk' => sub { "CALL detach_chunk('${\ chunk(2)}')" },
	'truncating a compressed chunk' => sub { "$compress TRUNCATE ${\ chunk(3)}" },
	'all that in one transaction' => sub { "BEGIN; SELECT decompress_chunk('${\ chunk(4)}'); $compress CALL op_refresh('plain'); TRUNCATE ${\ chunk(4)}; COMMIT" },
	'retention' => sub { "SELECT drop_chunks('plain', older_than => timestamptz '2024-04-02')" });
my $wrong = "SELECT brute.find_wrong('plain', '{1,3,2}'), brute.find_wrong('plain', '{1,2,3,4,5}');";
query("SET ROLE owner; CALL op_refresh('plain', '{\"{1,3,2}\"}'); INSERT INTO plain_changes SELECT sensor, day FROM plain_days; CALL op_refresh('plain')");
while (my ($name, $change) = splice @changes, 0, 2)
{
	query('SET ROLE owner; ' . $change->());
	is(query($wrong), '', "exact after $name");
	is( query("SET ROLE owner; CALL op_refresh('plain'); $wrong
			SELECT brute.differences('SELECT sensor, start_time, end_time FROM plain_matches', \$\$SELECT DISTINCT * FROM brute.find('plain', '{1,3,2}')\$\$);
			SELECT stale_points, problem FROM op_followed WHERE source = 'plain'::regclass"), '0|', 'and a refresh takes it in');
}

# These settings of one session must not leave their mark on what is stored for all.
for my $setting ('enable_optimizations = off', 'enable_columnarscan = off', 'restoring = on')
{
	is(query("$compress INSERT INTO plain_changes SELECT sensor, day FROM plain_days; SET timescaledb.$setting; CALL op_refresh('plain'); RESET ALL; $wrong")
		  =~ s/^_timescaledb_internal.*\n?//mgr, '', "a refresh with $setting");
}

my $dump = $node->basedir . '/dump';
$node->command_ok([ qw(pg_dump -Fc -d postgres -f), $dump ], 'dumped');
query('CREATE DATABASE restored');
$node->safe_psql('restored', 'CREATE EXTENSION timescaledb; SELECT timescaledb_pre_restore()');
$node->command_ok([ qw(pg_restore -d restored), $dump ], 'restored');
$node->safe_psql('restored', 'SELECT timescaledb_post_restore()');
is($node->safe_psql('restored', "$wrong CALL op_refresh('plain'); DELETE FROM plain WHERE value = 9; $wrong"), '', 'and still exact');

query("SET ROLE owner; CALL op_unfollow('plain'); DROP TABLE odd, dated, epochs");
is(query("SELECT count(*) FROM pg_trigger WHERE tgname ~ '^(plain|odd|dated|epochs)_op'") . query("SELECT count(*) FROM pg_class WHERE relname ~ '^(plain|odd|dated|epochs)_(op|matches)'"),
	'00', 'unfollowing and dropping leave nothing');

done_testing();
