# Fuzzes text input, binary receive and index pages: a short seeded run, or OPST_FUZZ_SECONDS each.
use strict;
use warnings;
use List::Util;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => "autovacuum = off\nlog_min_messages = fatal\nwal_level = minimal\nmax_wal_senders = 0");
$node->safe_psql('postgres', '\i test/fuzz/server.sql');
create_indexed_table($node, 12);

my $seed = 0;
sub seeded
{
	return $node->safe_psql('postgres', "DO 'BEGIN PERFORM setseed(" . ++$seed / 1e6 . "); END'; SELECT " . shift);
}

# Leaves a few damages in place for the writers to meet, then starts afresh.
sub fuzz_index
{
	my $kind = shift;
	$node->safe_psql('postgres', "TRUNCATE t; INSERT INTO t (s) SELECT s FROM samples WHERE seed <= 12; REINDEX TABLE t;
		INSERT INTO t (s) SELECT s FROM samples WHERE seed <= 3");
	my $accepted = seeded("fuzz_pages('$kind', 500)");
	seeded("probe_flip('$kind', d[1], d[2], d[3]) FROM (SELECT random_damage() FROM generate_series(1, 2)) AS damage (d)");
	my (undef, undef, $errors) = $node->psql('postgres',
		"\\set VERBOSITY sqlstate\nINSERT INTO t (s) SELECT s FROM samples WHERE seed < 9; DELETE FROM t WHERE id % 2 = 0; VACUUM t", on_error_stop => 0);
	die "writing to a damaged index, seed $seed: $errors" if grep { !/XX002|0A000/ } split /\n/, $errors;
	return $accepted;
}

# What the fuzzer has found, each as (block, offset, what meets the damage).
my %findings = (
	'a TID past the end of the table' => [ 1, 19, "SELECT op_search('tree', '{1}')" ],
	'a pending page past the end of the index' => [ 0, 65, "INSERT INTO t (s) VALUES ('{1}')" ]);
for my $what (sort keys %findings)
{
	my ($block, $offset, $statement) = @{ $findings{$what} };
	like($node->safe_psql('postgres', "SELECT probe_flip('tree', $block, $offset, 64); SELECT brute.error(\$\$$statement\$\$); REINDEX TABLE t"),
		qr/^XX002/m, $what);
}

my %targets = (
	'text input' => [ 30000, sub { seeded('fuzz_input(false, 30000)') } ],
	'binary receive' => [ 30000, sub { seeded('fuzz_input(true, 30000)') } ],
	'index pages' => [ 1500, sub { List::Util::sum(map { fuzz_index($_) } sort keys %INDEX_KINDS) } ]);
for my $name (grep { index($_, $ENV{OPST_FUZZ_ONLY} // '') >= 0 } sort keys %targets)
{
	my ($cases, $round) = @{ $targets{$name} };
	my ($deadline, $rounds, $accepted) = (time + ($ENV{OPST_FUZZ_SECONDS} // 0), 0, 0);
	do { $accepted += $round->() } while (++$rounds < 3 || time < $deadline);
	ok($accepted > 0 && $accepted < $rounds * $cases, "$name: $accepted of " . $rounds * $cases . ' accepted, the rest refused cleanly');
}

done_testing();
