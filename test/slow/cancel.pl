# On the largest input, no call goes a second without looking for a cancel.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

use Opst::Calls;

my $node = start_server('main', settings => "shared_buffers = 2GB\nopst.memory_limit = 8GB\nmax_wal_size = 10GB\nopst.max_rows = 0");
$node->safe_psql('postgres', '\i test/probe/probe.sql');

my $in_files = "SET opst.memory_limit = '400MB'; SELECT count(*) FROM input, op_maximal(s, 2)";
my @calls = (function_calls(), $in_files, follow_operations(), index_operations(), 'DELETE FROM indexed WHERE op_length(s) = 1000 AND random() < 0.5', 'VACUUM indexed');
my $wanted = $ENV{OPST_CALLS} // '.';

# Rather than cancelling at a few moments, the probe times every stretch between two looks.
for my $value ($ENV{OPST_VALUES} // ('random()', 'i % 1000 + i / 1000'))
{
	create_inputs($node, 2**25, $value);
	for my $call (grep { /$wanted/ } @calls)
	{
		my ($begin, $end) = $call =~ /^CREATE/ ? ('BEGIN;', 'ROLLBACK;') : ('', '');
		my ($longest) = $node->safe_psql('postgres', "$begin SELECT probe_watch(); $call; SELECT 'longest', probe_longest_wait(); $end") =~ /longest\|(\S+)/;
		cmp_ok($longest, '<', 1, "$longest s at most, $value: $call");
	}
}

my (undef, undef, $error) = $node->psql('postgres', "SET statement_timeout = '1s'; SELECT op_closed(s, 2) FROM input");
like($error, qr/statement timeout/, 'statement_timeout stops a call');

done_testing();
