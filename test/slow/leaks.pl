# A thousand errors or cancels of each call do not grow the backend.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

use Opst::Calls;

my $node = start_server('main', settings => 'log_min_messages = fatal');
create_inputs($node, 20000, 'brute.noise(1, i, 1000)');
$node->safe_psql('postgres', 'INSERT INTO indexed SELECT s FROM input');

# Sends `count` attempts, and returns how many failed and the memory held before and after.
sub attempt
{
	my ($sql, $count) = @_;
	my $memory = "RESET statement_timeout; SELECT 'held', sum(total_bytes) FROM pg_backend_memory_contexts;\n";
	my $attempt = "BEGIN \\; SET LOCAL statement_timeout = 1; $sql; ROLLBACK;\n";
	my (undef, $output, $errors) = $node->psql('postgres', $attempt x 50 . $memory . $attempt x $count . $memory, on_error_stop => 0);
	return (scalar(() = $errors =~ /ERROR/g), $output =~ /^held\|(\d+)/mg);
}

# A call that beats the timeout goes on into a division by zero, so every attempt fails.
my $rounds = 1000;
for my $call (function_calls(), index_operations(), "SELECT '{1@never}'::opseries")
{
	my ($failures, $before, $after) = attempt("$call \\; SELECT 1 / 0", $rounds);
	ok($failures >= $rounds && $after - $before <= 16 * $rounds, $call) or diag("$failures failures; $before then $after bytes");
}

my ($failures, $before, $after) = attempt("SET LOCAL statement_timeout = 0; SET LOCAL opst.memory_limit = 64; SELECT op_closed(s, 2) FROM input", 1000);
ok($failures >= 1000 && $after - $before <= 16000, 'refusals at the memory limit');

done_testing();
