# A serializable reader that comes while a row is being indexed still conflicts with its writer.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => "default_transaction_isolation = serializable\nenable_seqscan = off");
$node->safe_psql('postgres', "\\i test/probe/probe.sql\nCREATE TABLE t (id int, s opseries); CREATE INDEX tree ON t USING opst (s)");

# The first insert is held between the server's own check and the moment that its row can be found.
for my $search ("t WHERE s @> '{2,1}'", "op_search('tree', '{2,1}')")
{
	$node->safe_psql('postgres', 'TRUNCATE t');
	my $holder = start_in_background($node, "SELECT probe_hold_writer('tree'), pg_sleep($PostgreSQL::Test::Utils::timeout_default)");
	$node->poll_query_until('postgres', "SELECT count(*) = 1 FROM pg_locks WHERE locktype = 'page'");
	my $first = start_in_background($node,
		[ '\set VERBOSITY sqlstate', 'BEGIN', "SELECT count(*) FROM t WHERE s @> '{1,2}'",
			'INSERT INTO t SELECT 1, opseries_agg(-i) FROM generate_series(1, 70000) AS i', 'COMMIT' ], \my $output);
	$node->poll_query_until('postgres', "SELECT count(*) = 2 FROM pg_locks WHERE locktype = 'page'");
	is($node->safe_psql('postgres', "BEGIN; SELECT count(*) FROM $search; INSERT INTO t VALUES (2, '{1,2}'); COMMIT"), 0, "$search: finds nothing yet");
	$node->safe_psql('postgres', "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
	$_->finish for $holder, $first;
	like($output, qr/^0\n.*40001/s, 'and the other transaction fails');
	is($node->safe_psql('postgres', 'SELECT id FROM t'), 2, 'so only one row is there');
}

# Clients that each insert the first shape which they do not find.
$node->safe_psql('postgres', "TRUNCATE t; CREATE SEQUENCE turns;
	CREATE TABLE shapes AS SELECT id, s, op_shape(op_slice(s, 1, 20)) AS p
	FROM generate_series(0, 1500) AS id, CAST(brute.sample(30 * id + 2, 1440) AS opseries) AS s;
	CREATE INDEX ON shapes (id)");
$node->pgbench('-n -c 3 -t 1500 --max-tries=1', 0, [qr/processed/], [qr/^$/], 'insert if absent', {
	absent => "SELECT nextval('turns') / 3 AS id \\gset
		INSERT INTO t SELECT id, s FROM shapes WHERE id = :id AND NOT EXISTS (SELECT FROM t WHERE t.s @> shapes.p);" });
is($node->safe_psql('postgres', 'SELECT count(*) > 1000, count(*) - count(DISTINCT id) FROM t'), 't|0', 'no shape is inserted twice');

done_testing();
