# A damaged page gives index_corrupted with a hint, never a crash or a wrong answer.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

# Without data checksums, which would catch the damage before the index does.
my $node = start_server('main', settings => 'autovacuum = off');
$node->stop;
run_log([ 'pg_checksums', '--disable', $node->data_dir ]);
$node->start;
create_indexed_table($node, 100);
$node->safe_psql('postgres', 'INSERT INTO t (s) SELECT s FROM samples WHERE seed <= 10');
my %files = map { $_ => $node->data_dir . '/' . $node->safe_psql('postgres', "SELECT pg_relation_filepath('$_')") } keys %INDEX_KINDS;
$node->stop;
my %sound = map { $_ => slurp_file($files{$_}) } keys %files;

# Each is (block, offset, bytes to XOR in), where a negative block counts from the end and no bytes means to zero the page.
my %damages = (
	'the magic number' => [ 0, 24, "\1" ],
	'the metapage' => [ 0, 60, "\1" ],
	"a segment's header" => [ 1, 28, "\xFF" ],
	"a segment's tag" => [ 1, 8176, "\1" ],
	'a zeroed page' => [ 1, 0, undef ],
	'the pending area' => [ -1, 100, "\x10" ],
	'the version' => [ 0, 28, "\x40" ],
	'a page that few queries read' => [ 4, 3000, "\4" ]);

for my $what (sort keys %damages)
{
	my ($block, $offset, $flip) = @{ $damages{$what} };
	for my $kind (keys %files)
	{
		my $bytes = $sound{$kind};
		my $at = $block * 8192 + $offset;
		my $mask = $flip // substr($bytes, $at, 8192);
		substr($bytes, $at, length $mask) ^= $mask;
		open my $file, '>:raw', $files{$kind} or die "cannot write $files{$kind}: $!";
		print $file $bytes;
		close $file;
	}
	$node->start;
	my $expected = $what eq 'the version' ? qr/0A000: .* format version 6\d.*REINDEX/s : qr/XX002: .* at block \d+: .*HINT: .*REINDEX/s;
	for my $kind (sort keys %files)
	{
		my @errors = map { ($node->psql('postgres', "\\set VERBOSITY verbose\nSELECT $_"))[2] }
		  "op_index_check('$kind')", "brute.check_index('$kind', brute.probe(seed)) FROM generate_series(1, 9) AS seed";
		like($errors[0], $expected, "$kind: op_index_check sees $what");
		like($errors[1], $what =~ /few queries/ ? qr/^$|$expected/ : $expected, "$kind: a query meets $what");
	}
	$node->stop;
}

$node->start;
$node->safe_psql('postgres', 'REINDEX TABLE t');
indexes_agree($node, 'REINDEX repairs it');

done_testing();
