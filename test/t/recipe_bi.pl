# The manual's BI views, read through two real drivers by a read-only role.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', bare => 1, settings => "listen_addresses = '127.0.0.1'");
$node->safe_psql('postgres', '\i tools/sample.sql');
$node->safe_psql('postgres', $_->{sql}) for sql_blocks('docs/recipes/bi.md');

# The queries as Grafana expands them, and with a parameter for each value.
my @queries = slurp_file('docs/recipes/bi.md') =~ /^```grafana\n(.*?)^```/msg;
sub expand
{
	my ($query, $sensors, $from, $to) = @_;
	$query =~ s/\$__timeFilter\((\w+)\)/$1 BETWEEN \$__timeFrom() AND \$__timeTo()/g;
	return $query =~ s/\$\{sensor:sqlstring\}/$sensors/gr =~ s/\$__timeFrom\(\)/$from/gr =~ s/\$__timeTo\(\)/$to/gr;
}
my ($panel, $annotations) = map { expand($_, "'pump','roof'", "'2024-01-05T06:00:00Z'", "'2024-01-05T18:00:00Z'") } @queries;
my $matches = "SELECT sensor, ts FROM (
		SELECT sensor, ts, value AS a, lead(value) OVER w AS b, lead(value, 2) OVER w AS c, lead(value, 3) OVER w AS d, lead(value, 4) OVER w AS e
		FROM readings WINDOW w AS (PARTITION BY sensor ORDER BY ts)) AS windows
	WHERE d < b AND b < c AND c < a AND a < e";
my $hours = "SELECT date_trunc('hour', ts), sensor, count(*) FROM ($matches) AS m
	WHERE sensor IN ('pump', 'roof') AND ts BETWEEN '2024-01-05 06:00' AND '2024-01-05 18:00' GROUP BY 1, 2 ORDER BY 1, 2";
is($node->safe_psql('postgres', "SET ROLE dashboard; $panel"), $node->safe_psql('postgres', $hours), 'the panel counts the matches');
like($node->safe_psql('postgres', "SET plan_cache_mode = force_generic_plan; PREPARE p AS " . expand($queries[0], '$1, $2', '$3', '$4')
		  . "; EXPLAIN EXECUTE p ('a', 'b', now(), now())"), qr/Passed Down: .*sensor = ANY.*start_time >= \$3.*start_time <= \$4/, 'its parameters are passed down');
is($node->safe_psql('postgres', "SET ROLE dashboard; SELECT DISTINCT tags, time <= '2024-01-05 14:24' AND timeend >= '2024-01-05 14:00' FROM ($annotations) AS a"),
	'pump|t', "the annotations shade the pump's fault");

# Each program prints both queries' row counts and first times, the pump's matches, a series, and a refusal.
my $expected = join ' ', (map { $node->safe_psql('postgres', "SELECT count(*) || ' ' || extract(epoch FROM min(t))::bigint FROM ($_) AS x (t)") } $hours, $annotations),
  $node->safe_psql('postgres', "SELECT count(*) FROM ($matches) AS m WHERE sensor = 'pump'"), '{1.5,NULL,3} 42501';
like($expected, qr/^[1-9]/, 'there are matches to find');
for my $program ([qw(/usr/bin/python3 test/drivers/report.py)], [qw(java -cp /usr/share/java/postgresql.jar test/drivers/Report.java)])
{
	my ($output, $errors) = run_command([ @$program, $node->port, map { expand($_, ':pump, :roof', ':from', ':to') } @queries ]);
	is($output, $expected, $program->[-1]) or diag($errors);
}

done_testing();
