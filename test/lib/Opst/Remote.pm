# Tables of every kind, and calls on them, for comparing other servers' answers with one server's.
package Opst::Remote;

use strict;
use warnings;

use Exporter 'import';
use Test::More;

our @EXPORT = qw(%TABLES create_originals answers_agree);

# Rows come in no order, with ties in time, gaps, silences, and a clock change on the second day.
my $rows = "FROM generate_series(1, 9) AS s, generate_series(0, 250 * s) AS i WHERE i % 200 < 170 ORDER BY md5(s || ' ' || i)";
my $time = "timestamptz '2024-03-30 00:00+00' + i / 2 * 2 * interval '10 min'";
my $value = 'nullif(brute.noise(s % 4, i, 41), 40)';

# By name: the columns, with the sensor first; the query for the rows; and the arguments that name the columns.
our %TABLES = (
	plain => [ 'sensor text, ts timestamptz, value float8', "SELECT 'it''s ' || s, $time, $value $rows", '' ],
	odd => [ '"the id" int, "When" timestamp, "a ""price""" numeric(8, 2)', "SELECT s, ($time) AT TIME ZONE 'UTC', $value / 100.0 $rows",
		q{, sensor_column => 'the id', time_column => 'When', value_column => 'a "price"'} ],
	dated => [ 'sensor date, ts date, value int2', "SELECT date '2024-02-01' + s, date '2024-03-31' + i / 6 % 6 + i / 36 * 9, $value $rows", '' ],
	epochs => [ 'sensor varchar(9), ts int8, value int8', "SELECT s, 1711756800 + 600 * i, $value $rows", '' ],
	keyed => [ 'site int, metric text, ts timestamptz, value float8', "SELECT s % 4 * 5, nullif(s / 4, 1), $time, $value $rows",
		", sensor_column => 'site, metric'" ],
	series => [ 'sensor text, value opseries', 'SELECT sensor, opseries_agg(ts, value) FROM one.plain GROUP BY sensor, ts::date', '' ],
	untimed => [ 'sensor int, value opseries', 'SELECT s % 7, brute.sample(s, 300)::opseries FROM generate_series(1, 30) AS s', '' ]);

# They go in the schema "one".
sub create_originals
{
	shift->safe_psql('postgres', join '', 'CREATE SCHEMA one;',
		map { "CREATE TABLE one.$_ ($TABLES{$_}[0]); INSERT INTO one.$_ $TABLES{$_}[1];" } sort keys %TABLES);
}

# Settings that the other servers do not have.
my $session = "SET timezone = 'Europe/Paris'; SET datestyle = 'SQL, DMY'; SET intervalstyle = sql_standard;
	SET extra_float_digits = -9; SET search_path = ''; SET standard_conforming_strings = off;";

my @calls = ("op_find(%s, '{2,3,1}'%s)", "op_find(%s, '{1,1,2}', 'cartesian'%s)", "op_find(%s, '{1,2,3,1,2}', 'trend'%s)",
	"op_find_similar(%s, '{1,3,2,5,4,6,1}', 1%s)", "op_find_similar(%s, '{1,2,3}', 5%s)", "op_find_similar(%s, '{2,1,4,3,3}', 40%s)",
	"op_find_similar(%s, '{1,3,2,5,4}', NULL, 0.2%s)", 'op_mine(%s, 9%s)', "op_mine(%s, 30, 'frequent'%s)", 'op_series(%s%s)',
	"op_find_like(%s, example => '{1,30,9,20}', k => 12%s)", "op_find_like(%s, '2024-03-31', '2024-04-02', OWN, 30, stretch => 1.3%s)",
	"op_find_unusual(%s, step => '3 hours'%s)", "op_find_unusual(%s, '36 hours', 30, '2024-04-03', '3 hours'%s)", "op_find_recurring(%s, '26 hours', 2, 4, 0.45%s)");

# The same rows in the same order. `$table` holds what one.`$name` does.
sub answers_agree
{
	my ($node, $table, $name) = @_;
	my $columns = $TABLES{$name}[2];
	my ($sensor) = $TABLES{$name}[0] =~ /^("[^"]*"|\w+)/;
	$sensor = '(site, metric)::text' if $name eq 'keyed';
	my @scopes = ('', ", max_gap => '25 hours'", ", since => '2024-03-31 03:10', until => '2024-04-06', max_gap => '1 day'",
		", sensors => (SELECT ARRAY[min($sensor)::text, max($sensor)::text] FROM one.$name)");
	my @queries = map { my $call = $_; map { "SELECT * FROM public." . sprintf($call, "'%1\$s'", "$columns$_") . ' WITH ORDINALITY' } @scopes } @calls;

	s/OWN/(SELECT max($sensor)::text FROM one.$name)/ for @queries;

	# Which of its occurrences stands for a pattern depends on the order of untimed rows.
	@queries = "SELECT pattern, support, extension_support, sensor_count FROM public.op_mine('%1\$s', 4)" if $name eq 'untimed';
	my $differences = $node->safe_psql('postgres', join "\n", $session, map {
			sprintf 'SELECT $q$%1$s: $q$ || brute.differences($q$%1$s$q$, $q$%2$s$q$);', sprintf($_, $table), sprintf($_, "one.$name") } @queries);
	is(substr($differences, 0, 1000), '', "$table answers as one server does");
}

1;
