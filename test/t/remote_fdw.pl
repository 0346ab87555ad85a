# Over postgres_fdw the table functions give one server's answers, and the other servers do the work.
use strict;
use warnings;
use Opst::Remote;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('coordinator');
my @shards = map { start_server("worker$_", settings => 'log_statement = all') } 1, 2;
sub query { return $node->safe_psql('postgres', shift) }

$shards[0]->safe_psql('postgres', slurp_file('tools/sample.sql') =~ s/^CREATE EXTENSION opst;//mr);
my $recipe = (sql_blocks('docs/recipes/sharding.md'))[-1];
$recipe->{sql} =~ s/host 'worker1', port '5432'/"host '" . $shards[0]->host . "', port '" . $shards[0]->port . "'"/e;
check_example($node, 'postgres', $recipe, 'the recipe');
query("CREATE SERVER other FOREIGN DATA WRAPPER postgres_fdw
		OPTIONS (host '${\ $shards[1]->host}', port '${\ $shards[1]->port}', dbname 'postgres', extensions 'opst');
	CREATE USER MAPPING FOR CURRENT_USER SERVER other");

# What the first shard is asked while a statement runs.
sub sent
{
	my $offset = -s $shards[0]->logfile;
	query(shift);
	return join "\n", slurp_file($shards[0]->logfile, $offset) =~ /^(SELECT .*|\s+SELECT .*)/mg;
}

create_originals($node);
for my $name (sort keys %TABLES)
{
	$shards[0]->safe_psql('postgres', "CREATE TABLE $name ($TABLES{$name}[0])");
	query("CREATE FOREIGN TABLE $name ($TABLES{$name}[0]) SERVER plant; INSERT INTO $name TABLE one.$name");
	answers_agree($node, "public.$name", $name);
}
is(query("SELECT brute.find_wrong('plain', '{1,3,2}')"), '', 'and those are the matches by definition');

# Partitions here and on both shards: by sensor, and by time, where no server has a whole series.
my $columns = $TABLES{plain}[0];
$_->safe_psql('postgres', "CREATE TABLE by_sensor ($columns); CREATE TABLE by_time ($columns)") for @shards;
query("CREATE TABLE by_sensor ($columns) PARTITION BY RANGE (sensor); CREATE TABLE by_time ($columns) PARTITION BY RANGE (ts)");
for ([ 'by_sensor', "'it''s 4'", "'it''s 7'" ], [ 'by_time', "'2024-04-01'", "'2024-04-05'" ])
{
	my ($table, $low, $high) = @$_;
	query("CREATE FOREIGN TABLE ${table}_1 PARTITION OF $table FOR VALUES FROM (MINVALUE) TO ($low) SERVER other OPTIONS (table_name '$table');
		CREATE TABLE ${table}_2 PARTITION OF $table FOR VALUES FROM ($low) TO ($high);
		CREATE FOREIGN TABLE ${table}_3 PARTITION OF $table FOR VALUES FROM ($high) TO (MAXVALUE) SERVER plant OPTIONS (table_name '$table');
		INSERT INTO $table TABLE one.plain");
	answers_agree($node, "public.$table", 'plain');
}

query('CREATE VIEW a_view AS SELECT * FROM plain WHERE value > 3; CREATE VIEW no_sensor AS SELECT ts, value FROM plain; ANALYZE plain, dated, by_sensor');
for my $table (qw(plain dated series by_sensor a_view no_sensor))
{
	like(sent("SELECT count(*) FROM $_"), qr/\A[^\n]*opst_gather\([^\n]*\z/, "only an aggregate is asked for: $_")
	  for "op_find('$table', '{1,2}')", "op_find_similar('$table', '{1,2}')", "op_mine('$table', 10)",
	  "op_find('$table', '{1,2}', since => '2024-03-31', until => '2024-04-09')";
}
is( query("SELECT brute.differences(\$\$SELECT start_time, end_time FROM op_find('no_sensor', '{1,1,2}')\$\$,
		\$\$SELECT start_time, end_time FROM brute.find('(SELECT 1 AS sensor, * FROM no_sensor)', '{1,1,2}')\$\$)"), '', 'a table with no sensor');

query("INSERT INTO epochs VALUES ('9', 5, 9007199254740993)");
like(query("SELECT brute.error(\$\$SELECT op_find('epochs', '{1}')\$\$)"), qr/^22003 value of sensor "9" at 1970-01-01 00:00:05/, 'a bad value names its row');
like(query("SELECT brute.error(\$\$SELECT op_find('untimed', '{1}')\$\$)"), qr/^22023 column "value" holds a series with no times$/, 'and an untimed series its column');
like(query("SET opst.max_rows = 50; SELECT brute.error(\$\$SELECT op_find_similar('plain', '{1,2}', NULL)\$\$)"), qr/^54000/, 'opst.max_rows holds');
like(query("SELECT brute.error(\$\$CALL op_follow('$_')\$\$)"), qr/^42809 changes to "\w+" cannot be followed[^(]*$/, "$_ cannot be followed") for qw(plain by_sensor);

# Every byte of a real task in turn is changed, or the task is cut there.
my ($task) = sent("SELECT op_find_similar('plain', '{1,3,2}', max_gap => '1 hour')") =~ /x([0-9a-f]{80,})/;
is( query("SELECT count(*) FILTER (WHERE outcome ~ '^XX000'), count(DISTINCT left(outcome, 5)) > 3
		FROM decode('$task', 'hex') AS task, generate_series(0, length(task) - 1) AS i, unnest('{0,1,2,3,127,255}'::int[]) AS byte,
		     unnest(ARRAY[set_byte(task, i, byte), substr(task, 1, i)]) AS damaged,
		     brute.error(format('SELECT opst_gather(sensor, ts, value, %L) FROM one.plain WHERE sensor < ''it''''s 2''', damaged)) AS outcome"),
	'0|t', 'a damaged task gets an answer or a proper error');
like(query("SELECT brute.error(\$\$SELECT opst_gather($_) FROM one.plain\$\$)"), qr/^(0A000|22023) opst_gather[^(]*$/, "refused: $_" =~ s/$task/task/r)
  for "sensor, value, ts, '\\x$task'", 'sensor, ts, value, sensor::bytea', 'sensor, ts, value, NULL';

like(sent("SELECT FROM series WHERE value @> '{1,2}'"), qr/WHERE .*OPERATOR\(public.@>\)/, 'the operators are sent too');
query("CREATE TABLE days (sensor text, s opseries) PARTITION BY LIST (sensor); CREATE FOREIGN TABLE days_1 PARTITION OF days DEFAULT SERVER plant;
	CREATE INDEX days_idx ON days USING opst (s)");
like(query("SELECT brute.error(\$\$SELECT $_\$\$)"), qr/^55000 cannot read index/, "$_ refuses foreign partitions")
  for "op_search('days_idx', '{1}')", "op_index_info('days_idx')", "op_index_check('days_idx')";

query('ALTER SERVER plant OPTIONS (DROP extensions)');
answers_agree($node, 'public.odd', 'odd');

done_testing();
