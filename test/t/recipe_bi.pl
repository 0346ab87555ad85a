# The manual's BI views, read through two real drivers by a read-only role.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', bare => 1, settings => "listen_addresses = '127.0.0.1'");
$node->safe_psql('postgres', '\i tools/sample.sql');
$node->safe_psql('postgres', $_->{sql}) for sql_blocks('docs/recipes/bi.md');

# Each program prints the W's matches for the pump, the first one's time, a series, and a refusal.
my $expected = $node->safe_psql('postgres', "
	SELECT count(*) || ' ' || extract(epoch FROM min(ts))::bigint || ' {1.5,NULL,3} 42501' FROM (
		SELECT ts, value AS a, lead(value) OVER w AS b, lead(value, 2) OVER w AS c, lead(value, 3) OVER w AS d, lead(value, 4) OVER w AS e
		FROM readings WHERE sensor = 'pump' WINDOW w AS (ORDER BY ts)) AS windows
	WHERE d < b AND b < c AND c < a AND a < e");
like($expected, qr/^[1-9]/, 'there are matches to find');
for my $program ([qw(/usr/bin/python3 test/drivers/report.py)], [qw(java -cp /usr/share/java/postgresql.jar test/drivers/Report.java)])
{
	my ($output, $errors) = run_command([ @$program, $node->port ]);
	is($output, $expected, $program->[-1]) or diag($errors);
}

$node->safe_psql('postgres', "INSERT INTO readings SELECT 'new', to_timestamp(i), v FROM unnest('{4,2,3,1,5}'::int[]) WITH ORDINALITY AS p (v, i);
	REFRESH MATERIALIZED VIEW CONCURRENTLY sensor_series; REFRESH MATERIALIZED VIEW CONCURRENTLY report.matches");
is($node->safe_psql('postgres', "SET ROLE dashboard; SELECT count(*) FROM report.matches WHERE sensor = 'new'"), 1, 'a concurrent refresh shows new rows');

done_testing();
