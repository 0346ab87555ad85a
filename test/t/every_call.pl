# Every function: for a plain reader, short of memory, and in a view that is dumped and restored.
use strict;
use warnings;
use Opst::Calls;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main');
create_inputs($node, 80000, 'brute.noise(1, i, 1000)');
my @calls = function_calls();
my $expected = $node->safe_psql('postgres', join ";\n", @calls);
is(scalar(split /\n/, $expected), scalar @calls, 'each call gives a row');

$node->safe_psql('postgres', 'CREATE ROLE reader; CREATE ROLE stranger; GRANT SELECT ON input, plain, followed TO reader;
	GRANT SELECT ON input TO stranger; GRANT USAGE ON SCHEMA brute TO PUBLIC');
is($node->safe_psql('postgres', join ";\n", 'SET ROLE reader; SET default_transaction_read_only = on', @calls), $expected, 'SELECT is all that they need');
like($node->safe_psql('postgres', "SET ROLE stranger; SELECT brute.error(\$q\$$_\$q\$)"), qr/^42501 /, "refused without it: $_")
  for grep { /plain|followed/ } @calls;

is( $node->safe_psql('postgres', "BEGIN; CREATE VIEW brute.rows AS TABLE plain; CREATE VIEW brute.found AS SELECT count(*) FROM op_find('brute.rows', '{1,3,2}');
		GRANT SELECT ON brute.rows, brute.found TO stranger; REVOKE USAGE ON SCHEMA public FROM PUBLIC; SET ROLE stranger; TABLE brute.found; ROLLBACK"),
	$node->safe_psql('postgres', "SELECT count(*) FROM brute.find('plain', '{1,3,2}')"), "through a view, no right to opst's schema is needed");

# The limits make different allocations the first to fail.
my @answers = split /\n/, $expected;
for my $limit (qw(64kB 600kB 1200kB 2500kB))
{
	my (undef, $output) = $node->psql('postgres', join('', "SET opst.memory_limit = '$limit';\n", map { "$_;\n\\if :ERROR\n\\echo :SQLSTATE\n\\endif\n" } @calls),
		on_error_stop => 0);
	my @lines = split /\n/, $output;
	is(join("\n", map { "$calls[$_]: $lines[$_]" } grep { ($lines[$_] // '') !~ /^(54000|$answers[$_])$/ } keys @calls), '',
		"in $limit each gives its answer or is refused");
	like($output, qr/^54000$/m, 'and some are refused');
}

my $dump = $node->basedir . '/dump';
$node->safe_psql('postgres', join '', 'CREATE DATABASE restored;', map { "CREATE VIEW call_$_ AS $calls[$_];" } keys @calls);
$node->command_ok([ qw(pg_dump -Fc -d postgres -f), $dump ], 'views of them are dumped');
$node->command_ok([ qw(pg_restore --exit-on-error -d restored), $dump ], 'and restored');
is($node->safe_psql('restored', join '', map { "TABLE call_$_;" } keys @calls), $expected, 'and give the same');

done_testing();
