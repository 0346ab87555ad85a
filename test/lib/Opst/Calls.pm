# A call of every function and index operation, for the tests that must cover them all.
package Opst::Calls;

use strict;
use warnings;

use Exporter 'import';
use Opst::Test;

our @EXPORT = qw(create_inputs function_calls follow_operations index_operations);

# The table `input` has one row: s, its timed first half, a long pattern, and the same in other forms.
sub create_inputs
{
	my ($node, $points, $value) = @_;
	$node->safe_psql('postgres', "
		DROP TABLE IF EXISTS input, indexed, plain, followed CASCADE;
		CREATE TABLE plain AS SELECT i % 3 AS sensor, to_timestamp(i::bigint * 7919 % $points) AS ts, ($value)::float8 AS value
			FROM (SELECT generate_series(1, $points / 4) AS i) AS numbers;
		CREATE TABLE followed AS TABLE plain;
		CALL op_follow('followed');
		CALL op_refresh('followed');
		CREATE TABLE input (s opseries, timed opseries, p oppattern, vals float8[], times timestamptz[], parents int[], pair opseries[]);
		ALTER TABLE input ALTER p SET STORAGE external, ALTER vals SET STORAGE external, ALTER times SET STORAGE external,
			ALTER parents SET STORAGE external, ALTER pair SET STORAGE external;
		INSERT INTO input (s) SELECT opseries_agg(($value)::float8) FROM (SELECT generate_series(1, $points) AS i) AS numbers;
		UPDATE input SET vals = op_slice(s, 1, $points / 2), p = op_shape(op_slice(s, 1, $points / 2)),
			times = ARRAY(SELECT to_timestamp(generate_series(1, $points / 2)::bigint * 7919 % ($points / 2))),
			parents = ARRAY(SELECT nullif(generate_series(0, $points / 2 - 1), 0));
		UPDATE input SET timed = opseries(times, vals);
		UPDATE input SET pair = ARRAY[timed, timed];
		CREATE TABLE indexed (s opseries) WITH (autovacuum_enabled = off);"
		  . join '', map { "CREATE INDEX $_ ON indexed $INDEX_KINDS{$_};" } keys %INDEX_KINDS);
}

# As src/tables/remote/task.c writes it: for all times, and for the pattern {1,3,2}.
sub gather_call
{
	my $task = unpack 'H*', pack 'C2 (Z*)4 N q>2 C2 q> N C5', 1, shift, qw(sensor ts value UTC), 1, -2**62, 2**62, 0, 0, 1000, 6, 1, 1, 1, 3, 2;
	return "(SELECT count(parcel) FROM (SELECT opst_gather(sensor, ts, value, '\\x$task') AS parcel FROM plain GROUP BY sensor) AS parcels)";
}

# A large value stays out of FROM, casts from text, ARRAY[] and a subquery's result. There the server itself
# copies it in one step, which can take over a second with no code of ours involved.
# Squares come in narrow ranges, as it would also spend seconds deleting the file of a larger result.
sub function_calls
{
	my $returns_rows = qr/^op_(points|match|maximal|closed|frequent|square|suffixes|next|distribution|similar|find|mine|series|runs|swings)/;
	return map { /$returns_rows/ ? "SELECT count(*) FROM input, $_ AS result" : "SELECT $_ IS NULL FROM input" } (
		(map { "${_}_in(opseries_out(opseries(vals)))" } qw(opseries oppattern)), 'opseries_out(s)', 'opseries_out(timed)', 'oppattern_out(p)',
		'opseries_send(s)', 'oppattern_send(p)', 'opseries(vals)', 'oppattern(vals)', 'opseries(times, vals)',
		'opseries_to_array(s)', 'oppattern_to_array(p)', 'opseries_from_pattern(p)', 'opseries_cmp(timed, timed)',
		'opseries_hash(s)', 'oppattern_cmp(p, p)', 'op_concat(op_slice(s, 2, NULL), \'{1}\')', 'op_points(s)', 'op_between(timed, NULL, NULL)', 'op_shape(s)',
		'(SELECT op_length(opseries_agg(to_timestamp(-i), i)) + oppattern_hash(op_shape_agg(i)) / 2 FROM (SELECT generate_series(1, op_length(timed)) AS i) AS x)',
		"op_match(s, '{1}')", 'op_count(s, p)', "op_count(s, p, 'cartesian')", "op_count(s, p, 'trend')", 'op_contains(s, p)',
		"op_match_any(s, ARRAY['{1}', p])", "op_counts(s, ARRAY(SELECT op_shape(op_slice(s, i, i + 9 + i % 50)) FROM generate_series(1, 500) AS i))",
		"op_match_tree(parents, vals, ARRAY['{1,2,3,4,5,6,7,8,9}', p])", 'op_maximal(s, 10)', 'op_closed(s, 2)', 'op_frequent(s, 2, 1, 12)',
		'op_closed_across(pair, 3)', 'op_squares(s, 2, 2)', 'op_squares(s, 15, 16)', 'op_square_lengths(s)', 'op_suffixes(s)', 'op_suffixes(s, parents[2:])',
		"op_suffixes(s, NULL, 'trend')", 'op_turning_points(s)', 'op_quantize(s, 0.1)', "op_mark_gaps(op_slice(timed, 1, op_length(timed) / 2), '1 ms')",
		"op_next(s, '{1}')", 'op_distribution(s, 9)', 'op_entropy(s, 40)', 'op_sparkline(s)', "op_svg(timed, '{1}')",
		'op_distance(p, p)', 'op_similar(s, op_shape(op_slice(s, 1, 64)))', "op_similar(timed, '{1,3,2}', NULL, NULL, true)",
		"op_similar_across(ARRAY[timed], '{1,3,2}', 1000000)", 'op_least_distance(op_slice(s, 1, 300000), op_shape(op_downsample(op_slice(s, 1, 8192), 2)))',
		'op_downsample(s, 3)', 'op_downsample(s, 100000000)', '(SELECT op_length(opseries_agg(t)) FROM (VALUES (op_slice(timed, 1, 9)), (op_slice(timed, 10, NULL))) AS v (t))',
		'op_runs(s, 4)', 'op_swings(s, 0.9, true)', "op_match_rule(s, 'W')", 'op_permutation_entropy(s, 7)', 'op_permutation_entropy(s, 9, 3)',
		q{op_chart(timed, '{"[1,9]"}', 'title')}, 'op_chart(timed, times, times)', (map { gather_call($_) } 0, 2, 3),
		map { ("op_find('$_', '{1,2}')", "op_find('$_', op_shape(op_slice(s, 1, 20000)))", "op_find_similar('$_', '{1,3,2}', 1000)",
				"op_find_like('$_', '1970-01-01 00:00+00', '1970-01-01 00:10+00', '1', 1000, stretch => 1.2)",
				"op_find_like('$_', example => op_slice(s, 1, 300), step => '1 second', max_gap => '9 seconds')",
				"op_find_unusual('$_')", "op_find_unusual('$_', '1 minute', 100, '1970-01-01 00:20+00', '3 s', 0)", "op_find_recurring('$_', '20 s')",
				"op_mine('$_', 10)", "op_series('$_', max_gap => '1 second')") } qw(plain followed));
}

sub follow_operations
{
	return ('UPDATE followed SET value = -value WHERE sensor = 1', 'TABLE op_followed', 'SELECT count(*) FROM followed_days',
		"CALL op_refresh('followed', '{\"{1,2,3,4,5,7,6}\"}')");
}

sub index_operations
{
	return ('INSERT INTO indexed SELECT s FROM input', 'INSERT INTO indexed SELECT op_slice(s, i, i + 999) FROM input, generate_series(1, op_length(s) / 4, 1000) AS i',
		map { ("CREATE INDEX ON input $INDEX_KINDS{$_}", "SELECT count(*) FROM op_search('$_', '{1}')",
				"SELECT count(*) FROM op_search('$_', (SELECT p FROM input))", "SELECT op_index_check('$_')", "SELECT op_index_merge('$_', true)") } sort keys %INDEX_KINDS);
}

1;
