# Pattern counts on real series equal those of the mining paper's own program.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $data = real_data();
my $node = start_server('main');

sub counts
{
	my ($series, $min_support) = @_;
	return join ',', map {
		$node->safe_psql('postgres', "SELECT count(*) || ',' || max(length) FROM op_$_(($series), $min_support)")
	} qw(maximal closed);
}

my (undef, @rows) = split /\r?\n/, slurp_file("$data/expected-counts.csv");
ok(@rows > 0, 'there are expected counts');
for (@rows)
{
	my ($file, $points, $min_support, $expected) = split /,/, $_, 4;
	my $timed = $file =~ /\.csv$/;
	$node->safe_psql('postgres',
		"DROP TABLE IF EXISTS raw; CREATE TABLE raw (line serial, ts timestamptz, value float8);\n"
		  . ($timed ? "\\copy raw (ts, value) FROM '$data/$file' CSV HEADER" : "\\copy raw (value) FROM PROGRAM 'gzip -dc $data/$file'"));
	is(counts('SELECT opseries_agg(value ORDER BY line) FROM raw', $min_support), $expected, "$file at $min_support");
	next unless $timed && $min_support == 2;
	is( $node->safe_psql('postgres',
			'SELECT op_length(opseries_agg(ts, value)), opseries_agg(ts, value)::float8[] = array_agg(value ORDER BY ts, line) FROM raw'),
		"$points|t", "$file aggregates as it is");
}

$node->safe_psql('postgres', "TRUNCATE raw;\n\\copy raw (value) FROM PROGRAM 'gzip -dc $data/ecg/*.gz'
	CREATE TABLE ecg AS SELECT opseries_agg(value ORDER BY line) AS s FROM raw");
is(counts('TABLE ecg', 10), '145178,87,355888,87', 'ECG-5M at 10');
is($node->safe_psql('postgres', "SET opst.simd = $_; SELECT op_count(s, '{1,3,2,5,4}') FROM ecg"), 3077, "ECG-5M match, $_")
  for qw(avx512 avx2 scalar);
is($node->safe_psql('postgres', 'SELECT op_permutation_entropy(op_slice(s, 1, 5000), "normalize" => false)::numeric(4, 3) FROM ecg'),
	'2.348', "the start of record 100 has ordpy's entropy");

done_testing();
