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
	my ($attempt, $count) = @_;

	# One attempt with no timeout fills the caches that only the call's end uses.
	my $whole = $attempt =~ s/statement_timeout = 2/statement_timeout = 0/r;
	my $memory = "RESET statement_timeout; SELECT 'held', sum(total_bytes) FROM pg_backend_memory_contexts;\n";
	my (undef, $output, $errors) = $node->psql('postgres', $whole . $attempt x 50 . $memory . $attempt x $count . $memory, on_error_stop => 0);
	return (scalar(() = $errors =~ /ERROR/g), $output =~ /^held\|(\d+)/mg);
}

sub stays_level
{
	my ($attempt, $what) = @_;
	my ($failures, $before, $after) = attempt("$attempt\n", 1000);
	ok($failures >= 1000 && $after - $before <= 16000, $what) or diag("$failures failures; $before then $after bytes");
}

# A call that beats the timeout goes on into a division by zero, so every attempt fails.
stays_level("BEGIN \\; SET LOCAL statement_timeout = 2; $_ \\; SELECT 1 / 0; ROLLBACK;", $_)
  for function_calls(), follow_operations(), index_operations(), 'SET LOCAL opst.memory_limit = 400 \; SELECT op_maximal(s, 2) FROM input',
  "SELECT '{1\@never}'::opseries";

# An insert is refused while it holds the writer's lock, as this row needs a segment of its own.
stays_level("SET opst.memory_limit = 64; $_;", "$_, past the memory limit")
  for 'SELECT op_closed(s, 2) FROM input', "SELECT op_mine('input', 2, value_column => 's')", 'INSERT INTO indexed SELECT s || s FROM input';

done_testing();
