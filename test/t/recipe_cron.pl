# The scheduled job of the manual, under a real pg_cron.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'pg_cron is not installed for this server' unless has_module('pg_cron');
my $node = start_server('main', settings => "shared_preload_libraries = pg_cron\ncron.use_background_workers = on");
$node->safe_psql('postgres', slurp_file('tools/sample.sql') =~ s/^CREATE EXTENSION opst;//mr);
check_example($node, 'postgres', $_, 'the recipe') for sql_blocks('docs/recipes/scheduled-job.md');

# Schedules come no finer than a minute in older pg_cron, but a job may ask to run at each start.
$node->safe_psql('postgres', "SELECT cron.alter_job(jobid, schedule => '\@reboot', active => false) FROM cron.job");

# The job is active for this start alone, and only a run since that start counts.
sub run_job
{
	my ($job, $occasion) = @_;
	my $run = "FROM cron.job_run_details JOIN cron.job USING (jobid)
		WHERE jobname = '$job' AND start_time >= pg_postmaster_start_time()";

	$node->safe_psql('postgres', "SELECT pg_stat_reset(); SELECT cron.alter_job(jobid, active => true) FROM cron.job WHERE jobname = '$job'");
	$node->restart;
	$node->poll_query_until('postgres', "SELECT count(*) > 0 $run AND status IN ('succeeded', 'failed')");
	is($node->safe_psql('postgres', "SELECT status $run"), 'succeeded', "the job ran $occasion");
	$node->safe_psql('postgres', 'SELECT cron.alter_job(jobid, active => false) FROM cron.job');
}

sub matches_are_right
{
	is( $node->safe_psql('postgres', "SELECT brute.differences('SELECT sensor, start_time, end_time FROM readings_matches', \$\$
			SELECT sensor, ts, last FROM (
				SELECT sensor, ts, value AS a, lead(value) OVER w AS b, lead(value, 2) OVER w AS c, lead(value, 3) OVER w AS d,
				       lead(value, 4) OVER w AS e, lead(ts, 4) OVER w AS last
				FROM readings WINDOW w AS (PARTITION BY sensor ORDER BY ts)) AS windows
			WHERE d < b AND b < c AND c < a AND a < e\$\$)"), '', shift);
}

my $midnight = "SELECT count(*) FROM readings_matches WHERE start_time = '2024-01-08 23:58+00'";
my $versions = 'SELECT max(xmin::text::int) FROM readings_matches';
matches_are_right('the history has its matches');

$node->safe_psql('postgres', "INSERT INTO readings VALUES ('roof', '2024-01-08 23:58+00', 40), ('roof', '2024-01-08 23:59+00', 20),
	('roof', '2024-01-09 00:01+00', 10), ('roof', '2024-01-09 00:02+00', 50)");
run_job('refresh', 'on new rows');
$node->poll_query_until('postgres', "SELECT n_tup_ins > 0 FROM pg_stat_user_tables WHERE relname = 'readings_op_data'");
cmp_ok($node->safe_psql('postgres', "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE relname = 'readings'"),
	'<', 200, 'it read few of the 40,000 rows');
is($node->safe_psql('postgres', $midnight), 0, 'the shape is not whole yet');

$node->safe_psql('postgres', "INSERT INTO readings VALUES ('roof', '2024-01-09 00:00+00', 30), ('pump', '2024-01-02 03:04:30+00', 0)");
run_job('refresh', 'on late rows');
is($node->safe_psql('postgres', $midnight), 1, 'the match across midnight is there once');
matches_are_right('late rows are picked up');

my $before = $node->safe_psql('postgres', $versions);
run_job('refresh', 'with nothing new');
is($node->safe_psql('postgres', $versions), $before, 'a rerun changes no match');

# A restart makes sure that the job's counts are in.
$node->restart;
is($node->safe_psql('postgres', "SELECT n_tup_ins + n_tup_del FROM pg_stat_user_tables WHERE relname = 'readings_op_data'"), 0, 'and no piece');
is($node->safe_psql('postgres', "SELECT op_index_check('readings_op_data_series_idx'), sum(op_length(series)) = (SELECT count(*) FROM readings) FROM readings_days"),
	'|t', 'the days hold every row');

# A week of a new sensor's cycle up to now, which sticks for the last 20 minutes, and then for 5 more.
$node->safe_psql('postgres', "TRUNCATE alerts;
	INSERT INTO readings SELECT 'fan', now() - i * interval '1 minute', sin(i / 5.0) + brute.noise(1, i, 100) / 1000.0 FROM generate_series(0, 10000) AS i");
my $alerts = 'SELECT sensor, count(*) FROM alerts GROUP BY 1';
run_job('alerts', 'on a healthy sensor');
is($node->safe_psql('postgres', $alerts), '', 'there is no alert');
$node->safe_psql('postgres', "UPDATE readings SET value = -2 WHERE ts > now() - interval '20 minutes'");
run_job('alerts', 'on a fault');
is($node->safe_psql('postgres', $alerts), 'fan|1', 'it raises an alert');
$node->safe_psql('postgres', "UPDATE readings SET ts = ts - interval '5 minutes' WHERE sensor = 'fan';
	INSERT INTO readings SELECT 'fan', now() - i * interval '1 minute', -2 FROM generate_series(0, 4) AS i");
run_job('alerts', 'while the fault lasts');
is($node->safe_psql('postgres', $alerts), 'fan|1', 'and raises it only once');

done_testing();
