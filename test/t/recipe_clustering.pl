# The manual's clustering runs on the UCR sets, and gives the figures that it shows.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $data = real_data();
my $node = start_server('main');
my $page = slurp_file('docs/recipes/clustering.md');
my ($load, @rest) = sql_blocks('docs/recipes/clustering.md');

for my $set (qw(Wafer Trace))
{
	$node->safe_psql('postgres', "CREATE DATABASE \"$set\"");
	$node->safe_psql($set, join '', 'CREATE EXTENSION opst;', "\n", $load->{sql} =~ s{Wafer.txt.gz}{$data/ucr/$set.txt.gz}r, map { $_->{sql} } @rest);
	my ($output, $errors) = run_command([ '/usr/bin/python3', 'docs/recipes/cluster.py', $node->connstr($set) ]);
	for my $features ('raw values', 'pattern counts', 'standardised counts')
	{
		my @got = $output =~ /^$features: NMI (\S+), Rand index (\S+)/m;
		my @shown = $page =~ /^\| $set \| $features \|[^|]*\| (\S+) \| (\S+) \|/m;

		# Another scikit-learn may start k-means elsewhere.
		ok(@got == 2 && @shown == 2 && abs($got[0] - $shown[0]) < 0.06 && abs($got[1] - $shown[1]) < 0.06, "$set, $features") or diag($output, $errors);
	}
}

is($node->safe_psql('Wafer', "SELECT count(DISTINCT class), count(DISTINCT (class, s \@> '{1,1}')), count(DISTINCT s \@> '{1,1}') FROM labelled"),
	'2|2|2', "one tie separates Wafer's classes");

done_testing();
