# Every example in the README and the manual runs, and prints what the page shows.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

# These pages need more than a database, and each has a test of its own.
my %elsewhere = map { ("docs/recipes/$_.md" => 1) } qw(scheduled-job sharding timescaledb clustering);
my $node = start_server('main', bare => 1);
$node->safe_psql('template1', '\i tools/sample.sql');

my $number = 0;
for my $page (grep { !$elsewhere{$_} } 'README.md', glob 'docs/*.md docs/recipes/*.md')
{
	my $database = 'page_' . ++$number;
	$node->safe_psql('postgres', "CREATE DATABASE $database");
	check_example($node, $database, $_, $page) for sql_blocks($page);

	# A recipe's picture is what its query draws.
	my ($picture) = map { "docs/recipes/$_" } slurp_file($page) =~ /\]\(([\w-]+\.svg)\)/;
	my ($chart) = grep { /op_chart/ } map { $_->{sql} } sql_blocks($page);
	is($node->safe_psql($database, $chart), slurp_file($picture) =~ s/\n+\z//r, $picture) if $picture;
}

$node->safe_psql('postgres', 'CREATE DATABASE tour');
my $tour = $node->safe_psql('tour', '\i tools/demo.sql');
is(join(' ', map { scalar(() = /^[^\n]*\|/mg) } split /^op_/m, $tour), '3 2 3 4 3 0 4', "the demo's steps have their rows");
like($tour, qr/^([1-9]\d*)\nTime.*\n\1\nTime/m, 'and following changes no count');

my $reference = join '', map { slurp_file("docs/$_.md") } qw(reference index tables in-time following);
like($reference, qr/`$_[(`]/, "the manual has $_") for split /\n/, $node->safe_psql('page_1', "
	SELECT proname FROM pg_proc WHERE proname ~ '^op_' AND proname !~ '_(trigger|days|columns)\$|_argument_' AND NOT 'internal'::regtype = ANY (proargtypes)
	  AND oid NOT IN (SELECT oprcode FROM pg_operator)
	UNION SELECT name FROM pg_settings WHERE name LIKE 'opst.%' AND op_length('{}') = 0");

done_testing();
