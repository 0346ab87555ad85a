# The manual's sharded table, on three real servers, equals one server's.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $coordinator = start_server('coordinator');
my @shards = map { start_server("shard_$_") } 1, 2;
$coordinator->safe_psql('postgres', slurp_file('tools/sample.sql') =~ s/^CREATE EXTENSION opst;//mr);

for my $block (sql_blocks('docs/recipes/sharding.md'))
{
	$block->{sql} =~ s/host 'shard(\d)', port '5432'/"host '" . $shards[$1 - 1]->host . "', port '" . $shards[$1 - 1]->port . "'"/ge;
	check_example($_, 'postgres', $block, 'the recipe on ' . $_->name) for $block->{sql} =~ /^-- On each shard/ ? @shards : $coordinator;
}

is( $coordinator->safe_psql('postgres', "SELECT brute.differences('TABLE global_patterns',
		'SELECT pattern, support FROM op_frequent_across((SELECT array_agg(s) FROM days), 200)')"),
	'', 'the global supports are exact');

# Enough rows that an index is worth using.
$coordinator->safe_psql('postgres', 'INSERT INTO days SELECT sensor, day + 7 * i, op_slice(s, 100 + i, NULL) FROM days, generate_series(1, 60) AS i;
	CREATE TABLE one_server AS TABLE days');
$_->safe_psql('postgres', 'VACUUM ANALYZE; SELECT pg_stat_reset()') for @shards;
my $rare = $coordinator->safe_psql('postgres', "SELECT op_shape(op_slice(s, 100, 113)) FROM one_server WHERE sensor = 'roof' ORDER BY day LIMIT 1");
my @queries = (
	[ "SELECT sensor, day FROM %s WHERE s @> '$rare'", qr/Remote SQL: .* WHERE .*OPERATOR\(public.@>\)/ ],
	[ "SELECT sensor, day FROM %s WHERE op_count(s, '{1,3,2}', 'trend') > 300", qr/Remote SQL: .* WHERE .*op_count/ ],
	[ "SELECT sensor, sum(op_count(s, '{1,3,2}')) FROM %s GROUP BY sensor", qr/Remote SQL: SELECT sensor, sum\(public.op_count/ ]);
for (@queries)
{
	my ($query, $remote) = @$_;
	my $setting = 'SET enable_partitionwise_aggregate = on;';
	my $plan = $coordinator->safe_psql('postgres', "$setting EXPLAIN VERBOSE " . sprintf $query, 'days');
	is(scalar(() = $plan =~ /$remote/g), 2, "both shards run: $query") or diag($plan);
	is($coordinator->safe_psql('postgres', sprintf("$setting SELECT brute.differences(\$\$$query\$\$, \$\$$query\$\$)", 'days', 'one_server')),
		'', "the result is one server's: $query");
}
ok($_->poll_query_until('postgres', "SELECT idx_scan > 0 FROM pg_stat_user_indexes WHERE indexrelname = 'days_s_idx'"), $_->name . ' used its index')
  for @shards;

$coordinator->safe_psql('postgres', 'CREATE INDEX days_idx ON days USING opst (s)');
like($coordinator->safe_psql('postgres', "SELECT brute.error(\$\$SELECT $_\$\$)"), qr/^55000 cannot read index/, "$_ refuses foreign partitions")
  for "op_search('days_idx', '{1}')", "op_index_info('days_idx')", "op_index_check('days_idx')";

done_testing();
