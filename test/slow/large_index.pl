# A parallel build reserves blocks out of order. That must hold across the files of 1 GB too.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main', settings => "max_wal_size = 10GB\nmaintenance_work_mem = 512MB\nmax_parallel_maintenance_workers = 2");

$node->safe_psql('postgres', "
	CREATE TABLE t AS SELECT id, op_slice(s, 1 + 400 * id, 100000 + 400 * id) AS s
	FROM generate_series(1, 2000) AS id,
	     (SELECT opseries_agg(floor(random() * 100000)) AS s FROM generate_series(1, 900000)) AS noise;
	CHECKPOINT");
my (undef, undef, $messages) = $node->psql('postgres',
	'SET client_min_messages = debug1; CREATE INDEX tree ON t USING opst (s)', on_error_die => 1);
like($messages, qr/with 2 parallel workers/, 'the build is parallel');

my $state = "SELECT bytes > 2 ^ 30, points, free_bytes, op_index_check('tree'),
	brute.check_index('tree', (SELECT op_shape(op_slice(s, 70000, 70019)) FROM t WHERE id = 1000)) > 0 FROM op_index_info('tree')";
is($node->safe_psql('postgres', $state), 't|200000000|0||t', 'the index is whole');
$node->stop('immediate');
$node->start;
is($node->safe_psql('postgres', $state), 't|200000000|0||t', 'and so after recovery');

done_testing();
