# The longest series with the longest text survives a dump, and one point more is refused.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => 'max_wal_size = 10GB');
my $file = PostgreSQL::Test::Utils::tempdir . '/dump';
my $value = '-1.2345678901234567e-300 * (1 + random() / 2)';
my $time = "timestamptz '4000-01-01 00:00:00.000001+00 BC' + i * interval '1 second'";

$node->safe_psql('postgres', "CREATE DATABASE restored; CREATE TABLE t (s opseries);
	INSERT INTO t SELECT opseries_agg($value) FROM (SELECT generate_series(1, 2 ^ 25::numeric)) AS numbers;
	INSERT INTO t SELECT opseries_agg($time, $value) FROM (SELECT generate_series(1, 16777216) AS i) AS numbers");
$node->command_ok([ 'pg_dump', '-f', $file, 'postgres' ], 'the dump');
cmp_ok(-s $file, '>', 1.7e9, 'the text is nearly as long as it can be');
$node->command_ok([ qw(psql -X -v ON_ERROR_STOP=1 -f), $file, 'restored' ], 'the restore');
my $state = 'SELECT op_length(s), md5(opseries_send(s)) FROM t ORDER BY 1';
is($node->safe_psql('restored', $state), $node->safe_psql('postgres', $state), 'both series are whole');

# The server may not take more than 2 GB, so each refusal must come before its work.
$node->stop;
system_or_bail('prlimit', '--pid', $$, '--as=2000000000');
$node->start;
my %refusals = (
	'an untimed series' => "SELECT s || '{1}' FROM t WHERE op_length(s) = 2 ^ 25",
	'a timed series' => "SELECT s || '{1\@infinity}' FROM t WHERE op_length(s) = 2 ^ 24",
	'an aggregate' => 'SELECT opseries_agg(i) FROM (SELECT generate_series(1, 2000000000) AS i) AS numbers',
	'text' => "SELECT repeat('1 ', 40000000)::opseries",
	'an array' => "SELECT array_fill(1::int2, '{40000000}')::opseries",
	'a collection whose ranks do not fit' => "SELECT op_maximal_across(array_fill(array_fill(1, '{10000000}')::opseries, '{110}'), 2)",
	'a collection past 2^31 points' => "SELECT op_maximal_across(array_fill(array_fill(1, '{10000000}')::opseries, '{300}'), 2)",
	'squares' => "SELECT op_squares(array_fill(1, '{1000000}')::opseries)",
	'a distribution' => 'SELECT op_distribution(op_slice(s, 1, 1000000), 500000) FROM t');
like($node->safe_psql('postgres', "SET statement_timeout = '20s'; SELECT brute.error(\$\$$refusals{$_}\$\$)"), qr/^54000/, "$_ is refused")
  for sort keys %refusals;

done_testing();
