# The nearest windows of real heartbeats are those that an all-pairs program finds.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $data = real_data();
my $node = start_server('main');
$node->safe_psql('postgres', "CREATE TABLE samples (i serial, value int); CREATE TABLE beats (pos int, label text);
	\\copy samples (value) FROM PROGRAM 'gzip -dc $data/ecg/mitdb_106.txt.gz'
	\\copy beats FROM '$data/beats_106.csv' CSV HEADER
	CREATE TABLE record AS SELECT opseries_agg(value ORDER BY i) AS s FROM samples; CREATE INDEX ON beats (pos)");

for my $simd (qw(auto avx2 scalar))
{
	is( $node->safe_psql('postgres', "SET opst.simd = $simd;
			SELECT string_agg(start_pos || ':' || round(distance * 128 * 127), ' ')
			FROM record, op_similar(s, op_shape(op_slice(s, 32826, 32826 + 127)), 6)"),
		'32826:0 34817:700 587672:773 352915:777 649121:785 607289:790', "the neighbours of a V beat, with $simd");
}

# A window counts as the labelled beat that is nearest to its 43rd point.
my ($share, $median) = split /\|/, $node->safe_psql('postgres', "
	SELECT round(avg(share), 4), percentile_disc(0.5) WITHIN GROUP (ORDER BY share) = 1 FROM (
		SELECT count(*) FILTER (WHERE (
			SELECT label FROM beats WHERE pos BETWEEN start_pos AND end_pos ORDER BY abs(pos - start_pos - 42) LIMIT 1) = 'V') / 20.0 AS share
		FROM record, (SELECT pos - 42 AS first FROM beats WHERE label = 'V') AS examples,
		     op_similar(s, op_shape(op_slice(s, first, first + 127)), 21)
		WHERE start_pos <> first GROUP BY first) AS shares");
is($median, 't', 'all 20 neighbours of the usual V beat are V beats');
cmp_ok($share, '>=', 0.97, "over all V beats the share is $share");

done_testing();
