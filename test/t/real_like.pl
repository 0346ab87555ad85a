# With no step or tolerance given, op_find_like finds spikes in a server's load, and abnormal heartbeats.
use strict;
use warnings;
use Opst::Test;
use Test::More;

my $data = real_data();
my $node = start_server('main');
$node->safe_psql('postgres', "CREATE TABLE cpu (ts timestamp, value float8); CREATE TABLE samples (i serial, value int); CREATE TABLE beats (pos int, label text);
	\\copy cpu FROM '$data/nab/ec2_cpu_utilization_24ae8d.csv' CSV HEADER
	\\copy samples (value) FROM PROGRAM 'gzip -dc $data/ecg/mitdb_106.txt.gz'
	\\copy beats FROM '$data/beats_106.csv' CSV HEADER
	CREATE INDEX ON beats (pos);
	CREATE TABLE record AS SELECT to_timestamp(i / 360.0) AS ts, value FROM samples;
	CALL op_follow('record'); CALL op_refresh('record')");

# The example is the two hours around each of the 15 values above 1, and so there are 14 others to find.
for my $scale (1, 1e6, 1e-6)
{
	my ($held, $all) = split /\|/, $node->safe_psql('postgres', "
		CREATE TEMP VIEW scaled AS SELECT ts, value * $scale AS value FROM cpu;
		SELECT count(*) FILTER (WHERE EXISTS (SELECT FROM cpu WHERE value > 1 AND ts BETWEEN start_time AND end_time)), count(*)
		FROM cpu AS spike, op_find_like('scaled', spike.ts - interval '1 hour', spike.ts + interval '1 hour', k => 14) WHERE spike.value > 1");
	ok($held >= 200 && $all == 210, "$held of the $all windows nearest to a spike hold one, at a scale of $scale");
}

# A window counts as the labelled beat that is nearest to its 43rd point.
my $share = $node->safe_psql('postgres', "
	SELECT round(avg((coalesce((SELECT label FROM beats WHERE pos BETWEEN first AND first + 127 ORDER BY abs(pos - first - 42) LIMIT 1), '') = 'V')::int), 4)
	FROM beats AS example, op_find_like('record', to_timestamp((example.pos - 42) / 360.0), to_timestamp((example.pos + 85) / 360.0), k => 20),
	     CAST(extract(epoch FROM start_time) * 360 AS int) AS first
	WHERE example.label = 'V'");
cmp_ok($share, '>=', 0.99, "of the 20 windows nearest to a V beat, a share of $share are V beats");

done_testing();
