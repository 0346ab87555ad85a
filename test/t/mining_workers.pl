# Workers are used only where they fit in opst.memory_limit, and mining does as well when none is free.
use strict;
use warnings;
use Opst::Test;
use Test::More;

my $node = start_server('main', settings => "min_parallel_table_scan_size = 0\nmax_parallel_workers_per_gather = 2");
$node->safe_psql('postgres', "CREATE TABLE walks AS SELECT i / 100000 AS sensor, opseries_agg(brute.noise(1, i, 1000)) AS value
	FROM generate_series(0, 4999999) AS i GROUP BY 1");

# Gives the answer, and the workers that took part. A temporary file would be an error.
sub mine
{
	my (undef, $answer, $messages) = $node->psql('postgres', "SET client_min_messages = debug1; SET temp_file_limit = 0; @_;
		SELECT md5(string_agg(m::text, '')) FROM op_mine('walks', 100) AS m");
	return ($answer, $messages =~ /(ERROR.*)/ ? $1 : $messages =~ /with (\d) parallel workers/ ? $1 : 'none');
}

my ($alone) = mine('SET max_parallel_workers_per_gather = 0');
like($alone, qr/^\w{32}$/, 'one process mines');
is_deeply([ mine("SET opst.memory_limit = '64MB'") ], [ $alone, 2 ], 'workers help where there is room');
is_deeply([ mine("SET opst.memory_limit = '20MB'") ], [ $alone, 'none' ], 'but not where a shared copy of the ranks would pass the limit');
$node->append_conf('postgresql.conf', 'max_worker_processes = 0');
$node->restart;
is_deeply([ mine("SET opst.memory_limit = '40MB'") ], [ $alone, 0 ], 'with none free, it needs no files');

done_testing();
