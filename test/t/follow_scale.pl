# What following costs as tables grow, counted in entries, locks, memory and tries, never in time.
use strict;
use warnings;
use Opst::Session;
use Opst::Test;
use Test::More;

my $node = start_server('main', settings => "max_locks_per_transaction = 256\nclient_min_messages = warning\nmax_prepared_transactions = 2\nautovacuum = off");
sub query { return $node->safe_psql('postgres', shift) }
sub right { return query("SELECT brute.find_wrong('$_[0]', '{1,3,2}'); SELECT stale_points, problem FROM op_followed WHERE source = '$_[0]'::regclass") }
sub new_table { query("CREATE TABLE $_[0] (sensor int, ts timestamptz, value int); CALL op_follow('$_[0]'); CALL op_refresh('$_[0]')") }

# The log stays small, whether rows come a transaction, a connection or a day apart.
new_table($_) for qw(each_commit each_connection daily);
query("DO \$\$ BEGIN FOR i IN 1..20000 LOOP INSERT INTO each_commit VALUES (i % 5, to_timestamp(i), brute.noise(1, i, 9)); COMMIT; END LOOP; END \$\$");
query(join '', map { "INSERT INTO each_connection VALUES (1, to_timestamp($_), brute.noise(1, $_, 9));\n\\c\n" } 1 .. 150);
query("INSERT INTO daily SELECT k, to_timestamp(i * 86400), brute.noise(k, i, 9) FROM generate_series(1, 4000) AS i, generate_series(1, 5) AS k");
for ([ 'each_commit', 20000, 1 ], [ 'each_connection', 150, 1 ], [ 'daily', 20000, 3 ])
{
	my ($table, $rows, $pages) = @$_;
	cmp_ok(query("SELECT pg_relation_size('${table}_op_log') / 8192"), '<=', $pages, "$table: the log is small");
	is(right($table), "$rows|", 'and covers every row');
}
is(query('SELECT count(*) FROM daily_changes'), 20000, 'wide entries list their days');

# A write leans on an older entry, which a refresh takes before the write ends.
my ($writer, $holder) = map { Opst::Session->new($node) } 1, 2;
my $next = 20000;
sub append { $next += 5; return "INSERT INTO each_commit VALUES (0, to_timestamp($next), brute.noise(1, $next, 9))" }
my $refresh = "CALL op_refresh('each_commit')";
for my $end ('COMMIT', "PREPARE TRANSACTION 'p'; COMMIT PREPARED 'p'", "SAVEPOINT s; $refresh; ROLLBACK TO s; COMMIT")
{
	$writer->query(append()) for 1 .. 8;
	$writer->query('BEGIN; ' . append());
	query($refresh);
	is($writer->query("SELECT stale_points FROM op_followed WHERE source = 'each_commit'::regclass"), 1, 'its own transaction sees the row');
	is($writer->query($end) . right('each_commit'), '1|', "and others after $end");
}
$writer->query(append()) for 1 .. 8;
$holder->query("BEGIN; $refresh");
is($writer->query("SET lock_timeout = '1s'; " . append()) . $holder->query('COMMIT') . right('each_commit'), '1|', 'a commit beside a refresh');

# A query and a write touch only the partitions in question.
query(join '', "CREATE TABLE parted (sensor int, ts timestamptz, value int) PARTITION BY RANGE (ts); CREATE TABLE listed (LIKE parted) PARTITION BY LIST (sensor);",
	(map { "CREATE TABLE part$_ PARTITION OF parted FOR VALUES FROM (to_timestamp($_ * 10)) TO (to_timestamp($_ * 10 + 10));
		CREATE TABLE list$_ PARTITION OF listed FOR VALUES IN ($_);" } 0 .. 199),
	map { "CALL op_follow('$_');" } qw(parted listed));
my $kept = query("INSERT INTO parted SELECT i / 10, to_timestamp(i), i FROM generate_series(0, 1999) AS i;
	SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE name ~ '^opst'");
cmp_ok($kept, '<', 500000, 'an insert across them keeps little');
query("INSERT INTO listed TABLE parted; CALL op_refresh('parted'); CALL op_refresh('listed')");
$holder->query('BEGIN; LOCK part0, list0');
my $locked = q{SELECT string_agg(relation::regclass::text, ' ') FROM pg_locks WHERE pid = pg_backend_pid() AND relation::regclass::text ~ '^(part|list)\d'};
is(query("BEGIN; SET lock_timeout = '1s'; SELECT count(*) FROM op_find('parted', '{1,2}', since => to_timestamp(1990)); $locked"), "9\npart199", 'by time');
is(query("BEGIN; SET lock_timeout = '1s'; SELECT count(*) FROM op_find('listed', '{1,2}', sensors => '{7}'); $locked"), "9\nlist7", 'by sensor');
$holder->query('COMMIT');
is(query("DROP TABLE part199, list7; SELECT count(*) FROM op_find('parted', '{1,2}', since => to_timestamp(1985));
	SELECT count(*) FROM op_find('listed', '{1,2}', sensors => '{7,8}')"), "4\n9", 'and it sees that one has gone');

# A refresh that is cut short keeps its progress. The timeout grows until a call ends.
query(q{CREATE TABLE ordered AS SELECT i % 3 AS sensor, to_timestamp(i) AS ts, brute.noise(1, i, 9) AS value FROM generate_series(1, 120000) AS i;
	CREATE TABLE shuffled (LIKE ordered) PARTITION BY HASH (ts);
	CREATE TABLE half0 PARTITION OF shuffled FOR VALUES WITH (modulus 2, remainder 0);
	CREATE TABLE half1 PARTITION OF shuffled FOR VALUES WITH (modulus 2, remainder 1);
	CALL op_follow('ordered'); CALL op_follow('shuffled');
	INSERT INTO shuffled SELECT * FROM ordered ORDER BY md5(ts::text)});
for my $table (qw(ordered shuffled))
{
	my ($tries, $partly, @wrong) = (0, 0);

	# brute.find would take seconds each time.
	my $matches = "SELECT sensor::text, ts, last FROM (SELECT *, lead(value) OVER w AS b, lead(value, 2) OVER w AS c, lead(ts, 2) OVER w AS last
		FROM $table WINDOW w AS (PARTITION BY sensor ORDER BY ts)) AS windows WHERE value < c AND c < b";
	my $wrong = "SELECT brute.differences(\$\$SELECT * FROM op_find('$table', '{1,3,2}')\$\$, '$matches')";
	my $stored = "SELECT points BETWEEN 1 AND 100000 AND problem ~ 'not been finished' FROM op_followed WHERE source = '$table'::regclass";
	while ($node->psql('postgres', 'SET statement_timeout = ' . int(20 * 1.15**$tries) . "; CALL op_refresh('$table', '{\"{1,3,2}\"}')") && ++$tries < 50)
	{
		$partly += query($stored) eq 't';
		query("UPDATE $table SET value = 8 - value WHERE ts = to_timestamp($tries * 9973 % 120000); DELETE FROM $table WHERE ts = to_timestamp($tries * 7)");
		push @wrong, query($wrong) if $tries % 4 == 2;
	}
	cmp_ok($partly, '>', 0, "$table: tries that timed out kept their points");
	is(join('', @wrong) . query("$wrong; SELECT stale_points, problem FROM op_followed WHERE source = '$table'::regclass"), '0|',
		'the answers were right, and in the end all is stored');
	is(query("SELECT brute.differences('SELECT sensor::text, start_time, end_time FROM ${table}_matches', '$matches');
		SELECT points - (SELECT count(*) FROM $table) FROM op_followed WHERE source = '$table'::regclass"), 0, 'with its matches');
}

done_testing();
