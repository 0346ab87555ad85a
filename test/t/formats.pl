# Values and indexes stored in each format version open whole, and an unknown version is refused.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

use Config;
use IO::Uncompress::Gunzip 'gunzip';

plan skip_all => 'the fixtures are little-endian' unless $Config{byteorder} =~ /^1234/;
my $node = start_server('main', settings => 'autovacuum = off');
$node->safe_psql('postgres', "\\i test/fixtures/version_1.sql
	CREATE TABLE stored (id int, series bytea, pattern bytea);
	\\copy stored FROM 'test/fixtures/version_1_values.tsv'");

is( $node->safe_psql('postgres', "
		SELECT count(*) FROM stored JOIN sources USING (id), CAST(series AS opseries) AS s
		WHERE s::float8[] = vals AND s = series_of(sources)
		  AND (SELECT array_agg(ts) FILTER (WHERE ts IS NOT NULL) FROM op_points(s)) IS NOT DISTINCT FROM times
		  AND pattern::oppattern::int[] = brute.ranks(array_remove(vals[:200], NULL))"),
	8, 'every form of value opens');
like($node->safe_psql('postgres', "SELECT brute.error('SELECT set_byte($_->[0], 0, 9)::$_->[1]::text FROM stored')"),
	qr/^0A000 .* format version 9.*\d$/, "an unknown version of $_->[1] is refused")
  for [qw(series opseries)], [qw(pattern oppattern)];

for my $version (1, 2, 3)
{
	$node->safe_psql('postgres', "DROP TABLE t; DROP VIEW sources CASCADE;
		DROP CAST (bytea AS opseries); DROP CAST (bytea AS oppattern); DROP CAST (opseries AS bytea); DROP CAST (oppattern AS bytea);
		\\i test/fixtures/version_$version.sql");
	my %files = map { $_ => $node->safe_psql('postgres', "SELECT pg_relation_filepath('$_')") } keys %INDEX_KINDS;
	$node->stop;
	run_log([ 'pg_checksums', '--disable', $node->data_dir ]);
	gunzip("test/fixtures/version_${version}_$_.index.gz" => $node->data_dir . "/$files{$_}") or die "cannot unpack $_" for keys %files;
	$node->start;
	for my $kind (sort keys %files)
	{
		is( $node->safe_psql('postgres', "
				SELECT op_index_check('$kind'), bool_and(brute.check_index('$kind', op_shape(op_slice(s, 3, 3 + n))) > 0),
				       (SELECT format_version = $version AND dead_points > 0 AND pending_points > 0
				               AND points_without_tree = CASE $version WHEN 2 THEN points ELSE pending_points END FROM op_index_info('$kind'))
				FROM t, generate_series(0, 30, 5) AS n"),
			'|t|t', "$kind, version $version: the stored index answers");
	}
	$node->safe_psql('postgres', 'INSERT INTO t SELECT id + 100, brute.sample(id, 150) FROM generate_series(1, 30) AS id');
	indexes_agree($node, "version $version takes writes");
	is($node->safe_psql('postgres', "VACUUM t; SELECT DISTINCT format_version, points_without_tree FROM unnest('{tree,sparse,cartesian}'::regclass[]) AS name, op_index_info(name)"),
		'3|0', "a vacuum brings version $version up to date");
	indexes_agree($node, "version $version after that");
}

done_testing();
