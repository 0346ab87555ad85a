# Dumps, binary COPY and logical replication give equal values and working indexes.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $source = start_server('source', bare => 1, allows_streaming => 'logical',
	settings => "datestyle = 'German, DMY'\ntimezone = 'Pacific/Chatham'\nextra_float_digits = -10\nsearch_path = ''");
my $target = start_server('target', bare => 1, settings => "datestyle = 'SQL, MDY'\ntimezone = 'America/St_Johns'\nsearch_path = ''");
my $folder = PostgreSQL::Test::Utils::tempdir;

my $schema = <<'SQL';
CREATE SCHEMA "Own Schema";
CREATE EXTENSION opst SCHEMA "Own Schema";
SET search_path = "Own Schema", public;
CREATE TABLE public.t (id int PRIMARY KEY, s opseries, p oppattern, many opseries[]);
CREATE INDEX tree ON t USING opst (s);
CREATE INDEX sparse ON t USING opst (op_quantize(s, 0.5)) WITH (stride = 4) WHERE s @> '{1,2}';
CREATE INDEX cartesian ON t USING opst (s opseries_cartesian_ops);
CREATE INDEX ON t (p);
SQL
my $rows = <<'SQL';
SET search_path = "Own Schema", public;
INSERT INTO t SELECT id + :base, s, op_shape(op_slice(s, 1, 9)), ARRAY[op_slice(s, 1, 3), NULL] FROM (
	SELECT id, opseries_agg(timestamptz '1850-02-03 04:05:06.789+00' + i * id * interval '1 day 1 microsecond',
	                        CASE WHEN i % 97 > 0 THEN sin(i * id) * 10 ^ (id - 15) END) AS s
	FROM generate_series(1, 30) AS id, generate_series(1, id * 200) AS i GROUP BY id) AS made
UNION ALL VALUES (:base, '{}'::opseries, '{1}'::oppattern, '{}'::opseries[]), (:base - 1, '{inf@-infinity,5e-324@0001-01-01 BC}', NULL, NULL);
SQL
$source->safe_psql('postgres', "$schema\\set base 0\n$rows");

# The binary form is exact, and owes nothing to the text form under test.
my $state = <<'SQL';
SET search_path = "Own Schema", public;
SELECT md5(string_agg(concat(id, opseries_send(s), oppattern_send(p), opseries_send(many[1])), ',' ORDER BY id)) FROM t;
SELECT op_index_check(i), (SELECT count(*) FROM op_search(i, '{1,3,2}')) FROM unnest('{tree,sparse,cartesian}'::regclass[]) AS i;
SQL
my $expected = $source->safe_psql('postgres', $state);
like($expected, qr/^\w{32}(\n\|[1-9]\d+){3}$/, 'the source has values and matches');

$target->safe_psql('postgres', "CREATE DATABASE $_") for qw(plain custom copied logical_text logical_binary);
$source->command_ok([ 'pg_dump', '-f', "$folder/plain", 'postgres' ], 'a plain dump');
$target->command_ok([ qw(psql -X -v ON_ERROR_STOP=1 -f), "$folder/plain", 'plain' ], 'its restore');
$source->command_ok([ 'pg_dump', '-Fc', '--inserts', '-f', "$folder/custom", 'postgres' ], 'a custom dump');
$target->command_ok([ qw(pg_restore --exit-on-error -d custom), "$folder/custom" ], 'its restore');
$source->safe_psql('postgres', "COPY public.t TO '$folder/binary' BINARY");
$target->safe_psql('copied', "$schema COPY t FROM '$folder/binary' BINARY");
is($target->safe_psql($_, $state), $expected, "$_: equal values and working indexes") for qw(plain custom copied);

for my $bad ('02000000000000', '0102000000000000', '01000000000100', '0100ffffffff', '01', '0101000000013ff00000000000007ffffffffffffff0')
{
	my (undef, $output, $error) = $target->psql('copied', "\\set VERBOSITY verbose
		COPY (SELECT '\\x$bad'::bytea) TO '$folder/bad' BINARY; COPY public.t (s) FROM '$folder/bad' BINARY; SELECT 'alive'", on_error_stop => 0);
	like("$error $output", qr/22P03.*HINT.*alive/s, "malformed binary $bad is refused");
}

$source->safe_psql('postgres', 'CREATE PUBLICATION everything FOR ALL TABLES');
for my $form (qw(text binary))
{
	$target->safe_psql("logical_$form", "$schema CREATE SUBSCRIPTION as_$form CONNECTION '" . $source->connstr('postgres') =~ s/'//gr
		  . "' PUBLICATION everything WITH (binary = " . ($form eq 'binary' ? 'on' : 'off') . ')');
	$target->poll_query_until("logical_$form", "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel");
}
$source->safe_psql('postgres', "\\set base 100\n$rows UPDATE t SET s = op_slice(s, 5, NULL) WHERE id % 3 = 0; DELETE FROM t WHERE id = 7");
for my $form (qw(text binary))
{
	$source->wait_for_catchup("as_$form");
	is($target->safe_psql("logical_$form", $state), $source->safe_psql('postgres', $state), "logical replication, $form");
}

done_testing();
