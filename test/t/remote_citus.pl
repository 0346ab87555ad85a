# On a Citus cluster the table functions give one server's answers, and the workers do the work.
use strict;
use warnings;
use Opst::Remote;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'this server has no Citus' unless has_module('citus');

my $settings = "shared_preload_libraries = citus\nlisten_addresses = '127.0.0.1'\nmax_connections = 60\nmax_wal_senders = 0
	citus.enable_statistics_collection = off\ncitus.shard_count = 4\ncitus.local_hostname = '127.0.0.1'";
my $node = start_server('coordinator', bare => 1, settings => $settings);
my @workers = map { start_server("worker$_", bare => 1, settings => $settings) } 1, 2;
my %ports = map { ($_->name => $_->port) } $node, @workers;
sub query { return $node->safe_psql('postgres', shift) }

$_->safe_psql('postgres', 'CREATE EXTENSION citus; CREATE EXTENSION opst') for @workers;
query(slurp_file('tools/sample.sql') . "CREATE EXTENSION citus;\n\\i sql/include/brute.sql");
for my $block (grep { $_->{sql} !~ /postgres_fdw/ } sql_blocks('docs/recipes/sharding.md'))
{
	$block->{sql} =~ s/'(\w+)', 5432/'127.0.0.1', $ports{$1}/g;
	check_example($node, 'postgres', $block, 'the recipe');
}

create_originals($node);
for my $name (sort keys %TABLES)
{
	my ($sensor) = $TABLES{$name}[0] =~ /^"?((?<=")[^"]*|\w+)/;
	query("CREATE TABLE $name ($TABLES{$name}[0]); SELECT create_distributed_table('$name', '$sensor'); INSERT INTO $name TABLE one.$name");
	answers_agree($node, "public.$name", $name);
}
is(query("SELECT brute.find_wrong('plain', '{1,3,2}', 'TABLE one.plain')"), '', 'and those are the matches by definition');

query("CREATE DOMAIN tag AS text; CREATE TABLE tagged (sensor tag, ts timestamptz, value float8);
	CREATE TABLE by_time (LIKE plain); CREATE TABLE everywhere (LIKE plain); CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (ts);
	CREATE TABLE early PARTITION OF parted FOR VALUES FROM (MINVALUE) TO ('2024-04-02'); CREATE TABLE late PARTITION OF parted DEFAULT;
	SELECT create_distributed_table('tagged', 'sensor'), create_distributed_table('by_time', 'ts'), create_distributed_table('parted', 'sensor');
	SELECT create_reference_table('everywhere'); CREATE VIEW a_view AS TABLE plain");
query("INSERT INTO $_ TABLE one.plain") for qw(tagged by_time everywhere parted);
answers_agree($node, "public.$_", 'plain') for qw(tagged by_time everywhere parted a_view);
is(query("SELECT count(*) FROM op_find('by_time', '{1,2}', sensor_column => 'value', value_column => 'value')"), 0, 'another column as the sensor');

for my $table (qw(plain series tagged parted a_view))
{
	for my $call ("op_find('$table', '{1,2}')", "op_find_similar('$table', '{1,2}')", "op_mine('$table', 10)",
		"op_find_like('$table', example => '{1,2}', step => '1 hour')", "op_find_unusual('$table')", "op_find_recurring('$table', '1 hour')")
	{
		my (undef, undef, $log) = $node->psql('postgres', "SET citus.log_remote_commands = on; SELECT count(*) FROM $call");
		my @sent = $log =~ /issuing (SELECT .*FROM .*)/g;
		is(join(' ', map { /opst_gather\(.*GROUP BY/ ? 'grouped' : $_ } @sent), join(' ', ('grouped') x 4), "each shard gets an aggregate: $call");
	}
}
is($workers[0]->safe_psql('postgres', "SELECT count(*) FROM op_find('plain', '{1,3,2}')"),
	query("SELECT count(*) FROM brute.find('one.plain', '{1,3,2}')"), 'a worker can be asked too');

is( query("BEGIN; DELETE FROM plain WHERE value = 7; DELETE FROM one.plain WHERE value = 7;
		SELECT brute.find_wrong('plain', '{1,3,2}', 'TABLE one.plain'); ROLLBACK"), '', "the caller's own writes count");
query("CREATE ROLE reader LOGIN; GRANT USAGE ON SCHEMA one, brute TO reader; GRANT SELECT ON plain, one.plain TO reader;
	ALTER TABLE plain ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON plain USING (value < 30)");
is(query("SET ROLE reader; SELECT brute.find_wrong('plain', '{1,3,2}', 'SELECT * FROM one.plain WHERE value < 30')"), '', 'row security holds');
like(query("SET ROLE reader; SELECT brute.error(\$\$SELECT op_find('series', '{1}')\$\$)"), qr/^42501/, 'and so do privileges');

like(query("SELECT brute.error(\$\$CALL op_follow('$_')\$\$)"), qr/^42809 changes to "$_" cannot be followed, as Citus[^(]*$/, "$_ cannot be followed")
  for qw(plain parted early everywhere);
like(query("SELECT brute.error(\$\$SELECT op_search('days_value_idx', '{1}')\$\$)"), qr/^55000 cannot read index/, 'op_search refuses a distributed table');

# With no workers Citus can be made to take a followed table. Its rows here then never change again.
query('CREATE DATABASE alone');
is( $node->safe_psql('alone', slurp_file('tools/sample.sql') . "\\i sql/include/brute.sql
		CALL op_follow('readings'); CALL op_refresh('readings'); CREATE EXTENSION citus; SET citus.enable_unsafe_triggers = on;
		DO 'BEGIN PERFORM create_distributed_table(''readings'', ''sensor''); END';
		DELETE FROM readings WHERE value > 70; SELECT brute.find_wrong('readings', '{1,3,2}'); SELECT problem FROM op_followed"),
	'"readings" has been distributed', 'no stored copy is trusted after that');
is( $node->safe_psql('alone', "SET datestyle = 'SQL, DMY'; CREATE TABLE copy AS TABLE readings; SELECT min(ts) + '1 day' AS since FROM copy \\gset
		SELECT brute.differences(format(q, 'readings', :'since'), format(q, 'copy', :'since'))
		FROM (VALUES ('SELECT * FROM op_find(%L, ''{1,3,2}'', since => %L)')) AS call (q)"),
	'', 'and its times are read as in any distributed table');

done_testing();
