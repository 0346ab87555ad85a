# Random work on followed tables from several connections. After each step, in one snapshot, a table
# gives what a view of it gives, and what a brute force gives. OPST_SEED and OPST_STEPS choose a run.
use strict;
use warnings;
use Opst::Session;
use Opst::Test;
use Test::More;

srand($ENV{OPST_SEED} // 1);
my $steps = $ENV{OPST_STEPS} // 300;
sub below { return int rand shift }
sub one_of { return $_[ below(scalar @_) ] }

# A step that would wait for another connection fails instead.
my $node = start_server('main', settings => "lock_timeout = 20ms\nautovacuum = off\nclient_min_messages = error");
$node->safe_psql('postgres', q{
	CREATE FUNCTION at(minute int) RETURNS timestamptz IMMUTABLE RETURN to_timestamp(minute * 60);
	CREATE TABLE plain (sensor int, ts timestamptz, value int);
	CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (ts);
	CREATE TABLE part0 PARTITION OF parted FOR VALUES FROM (at(0)) TO (at(4000));
	CREATE TABLE part1 PARTITION OF parted FOR VALUES FROM (at(4000)) TO (at(8000));
	CREATE TABLE part2 PARTITION OF parted FOR VALUES FROM (at(8000)) TO (at(12000));
	INSERT INTO plain SELECT k, at(i), brute.noise(k, i, 50) FROM generate_series(1, 3) AS k, generate_series(0, 9000, k * k * k) AS i;
	INSERT INTO parted TABLE plain;
	CREATE INDEX ON parted (sensor, ts);
	CREATE VIEW plain_view AS TABLE plain;
	CREATE VIEW parted_view AS TABLE parted;
	CALL op_follow('plain');
	CALL op_follow('parted');
	CALL op_refresh('plain', '{"{1,3,2,4}"}');
	CALL op_refresh('parted', '{"{1,3,2,4}"}');

	-- The shape is that of the rows from some minute on, so a long one is rare and goes by the index.
	CREATE FUNCTION wrong(t text, minute int, length int) RETURNS text STABLE LANGUAGE plpgsql AS $f$
	DECLARE
		shape float8[];
		answers text[];
	BEGIN
		EXECUTE format('SELECT ARRAY(SELECT value FROM %I WHERE sensor = 1 AND ts >= at($1) AND value IS NOT NULL ORDER BY ts, value LIMIT $2)', t)
			INTO shape USING minute, length;
		shape := coalesce(nullif(shape, '{}'), '{1,2}');
		answers := ARRAY[ARRAY(SELECT f FROM op_find(t::regclass, shape::oppattern) AS f ORDER BY 1)::text,
		                 ARRAY(SELECT f FROM op_find((t || '_view')::regclass, shape::oppattern) AS f ORDER BY 1)::text,
		                 ARRAY(SELECT f FROM brute.find(t, shape) AS f ORDER BY 1)::text];
		IF answers[3] <> ANY (answers) THEN
			RETURN left(answers::text, 500);
		ELSIF ARRAY(SELECT series FROM op_series(t::regclass)) <> ARRAY(SELECT series FROM op_series((t || '_view')::regclass)) THEN
			RETURN 'the series differ';
		END IF;
		RETURN (SELECT CASE WHEN stale_points < points / 2 THEN 'stored' ELSE 'rows' END FROM op_followed WHERE source = t::regclass);
	END $f$});

my $latest = 9000;
sub span { my $from = below(9500); return "ts BETWEEN at($from) AND at(" . ($from + one_of(0, 3, 40, 700)) . ')' }
sub new_rows
{
	my ($table, $from, $count) = @_;
	return sprintf 'INSERT INTO %s SELECT %d, at(i), nullif(brute.noise(%d, i, 50), 0) FROM generate_series(%d, %d) AS i',
	  $table, one_of(1, 1, 2, 3, 4), below(1000), $from, $from + $count;
}
my @writes = (
	sub { my $count = one_of(0, 0, 5, 30); new_rows(shift, ($latest += $count + 1) % 11900, $count) },
	sub { new_rows(shift, below(9000), one_of(0, 0, 5, 200)) },
	sub { "UPDATE $_[0] SET value = 49 - value WHERE " . span() },
	sub { "UPDATE $_[0] SET sensor = sensor % 4 + 1 WHERE " . span() },
	sub { "UPDATE $_[0] SET ts = at(" . below(11000) . ') WHERE sensor = 3 AND ' . span() },
	sub { "DELETE FROM $_[0] WHERE sensor = " . one_of(1, 2, 3, 4) . ' AND ' . span() },
	(sub { "CALL op_refresh('$_[0]')" }) x 3);
my @partition_changes = (
	sub { new_rows('part1', 4000 + below(3000), 3) },
	sub { 'ALTER TABLE parted DETACH PARTITION part1' },
	(sub { 'ALTER TABLE parted ATTACH PARTITION part1 FOR VALUES FROM (at(4000)) TO (at(8000))' }) x 2,
	sub { 'TRUNCATE part2' },
	sub { 'DROP TABLE part2; CREATE TABLE part2 PARTITION OF parted FOR VALUES FROM (at(8000)) TO (at(12000))' });

my (@sessions, @in_transaction, %seen, @failures, @history);
sub connect_all { @sessions = map { Opst::Session->new($node) } 1 .. 3; @in_transaction = () }

# Other errors than these are failures: a wait, a conflict, or a step that does not fit the state.
sub run_step
{
	my ($who, $sql) = @_;
	my $answer = $sessions[$who]->query($sql);
	push @history, "$who: $sql: $answer";
	return $answer unless $answer =~ /ERROR: +(\w+)/;
	push @failures, "$sql: $answer" unless grep { $1 eq $_ } qw(55P03 40001 23514 42P01 42809 3B001);
	$sessions[$who]->query('ROLLBACK');
	$in_transaction[$who] = 0;
	return 'failed';
}

sub next_statement
{
	my ($who, $table) = @_;
	my $draw = rand;
	return one_of(@writes)->($table) if $draw < 0.62;
	return one_of(@partition_changes)->() if $draw < 0.7;
	return one_of('SAVEPOINT s', 'SAVEPOINT s', 'ROLLBACK TO s') if $in_transaction[$who] && $draw < 0.8;
	return "VACUUM ${table}_op_data, ${table}_op_log" if !$in_transaction[$who] && $draw < 0.76;
	return ($in_transaction[$who] = !$in_transaction[$who])
	  ? 'BEGIN ISOLATION LEVEL ' . one_of('READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE') . '; SELECT 1'
	  : one_of('COMMIT', 'COMMIT', 'ROLLBACK');
}

connect_all();
for my $step (1 .. $steps)
{
	my ($who, $table) = (below(3), one_of('plain', 'parted'));
	if ($step % 140 == 0)
	{
		$node->stop('immediate');
		$node->start;
		connect_all();
	}
	run_step($who, next_statement($who, $table));
	my $answer = run_step(one_of($who, below(3)), sprintf "SELECT wrong('$table', %d, %d)", below(9000), one_of(3, 12, 12, 40));
	$seen{$answer}++;
	push @failures, "step $step: $answer" unless $answer =~ /^(stored|rows|failed)$/;
	last if @failures;
}
is("@failures", '', 'every answer was right') or diag(join "\n", @history);
cmp_ok($seen{stored}, '>', $steps / 2, 'most came from the stored pieces');

$_->query('COMMIT') for @sessions;
for my $table ('plain', 'parted')
{
	is( $node->safe_psql('postgres', "CALL op_refresh('$table');
			SELECT brute.differences('SELECT sensor::text, start_time, end_time FROM ${table}_matches',
				\$\$SELECT DISTINCT * FROM brute.find('$table', '{1,3,2,4}')\$\$);
			SELECT op_index_check('${table}_op_data_series_idx'), points - (SELECT count(*) FROM $table), stale_points
			FROM op_followed WHERE source = '$table'::regclass"),
		'|0|0', "$table: the matches, the index and the counts are right in the end");
}

done_testing();
