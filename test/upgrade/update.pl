# A cluster filled by the release answers on this code as its twin does, which stays on the release.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'the release is not in the git history' unless $ENV{OPST_RELEASE_BINDIR};

my $twin = do {
	local $ENV{PATH} = "$ENV{OPST_RELEASE_BINDIR}:$ENV{PATH}";
	start_server('release', bare => 1, allows_streaming => 1, settings => 'autovacuum = off');
};
$twin->safe_psql('postgres', "CREATE EXTENSION opst;\n\\i test/upgrade/fill.sql");

my $version = "SELECT extversion FROM pg_extension WHERE extname = 'opst'";
is($twin->safe_psql('postgres', $version), '0.1.0', 'the twin runs the release');
is($twin->safe_psql('postgres', "SELECT dead_points > 0 AND pending_points > 0 FROM op_index_info('$_')"),
	't', "$_ has dead and pending rows")
  for sort keys %INDEX_KINDS;
is( $twin->safe_psql('postgres', "
		SELECT string_agg(p.oid::regprocedure::text, ', ') FROM pg_proc AS p
		WHERE probin ~ 'opst' OR prokind = 'a' AND proname ~ '^op'
		GROUP BY p.oid HAVING NOT (proargtypes::oid[] || prorettype)::regtype[] && '{internal,cstring}'
		   AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_rewrite'::regclass AND
		       (refobjid = p.oid OR refobjid IN (SELECT oid FROM pg_operator WHERE oprcode = p.oid)))"),
	'', 'a view depends on every function');

my @views = split /\n/, $twin->safe_psql('postgres', "SELECT viewname FROM pg_views WHERE schemaname = 'kept' ORDER BY 1");

# A view with no rows would prove nothing, so it is an error.
sub answers
{
	my $sql = join '', map { "SELECT '$_', 1 / sign(count(*)), md5(string_agg(v::text, '' ORDER BY v::text)) FROM kept.$_ AS v;\n" } @views;
	return [ split /\n/, $_[0]->safe_psql($_[1], "$sql\\i test/upgrade/calls.sql") ];
}

$twin->backup('filled');
my $node = PostgreSQL::Test::Cluster->new('current');
$node->init_from_backup($twin, 'filled');
$node->start;

sub agrees
{
	my ($database, $when) = @_;
	is_deeply(answers($node, $database), answers($twin, 'postgres'), "the same answers $when");
	is($node->safe_psql($database, "SELECT bool_and(brute.index_agrees(i, 6)) FROM unnest('{tree,sparse,cartesian}'::regclass[]) AS i"),
		't', "the indexes equal a scan $when");
}

my $round = 0;
sub write_to
{
	my $writes = '\set round ' . ++$round . "\n\\i test/upgrade/writes.sql";
	$twin->safe_psql('postgres', $writes);
	$node->safe_psql($_, $writes) for @_;
}

sub restore
{
	my ($source, $database) = @_;
	my $file = $node->basedir . "/$database.dump";
	$source->command_ok([ 'pg_dump', '-Fc', '-f', $file, 'postgres' ], "a dump for $database");
	$node->safe_psql('postgres', "CREATE DATABASE $database");
	$node->command_ok([ qw(pg_restore --exit-on-error -d), $database, $file ], 'its restore');
}

is($node->safe_psql('postgres', $version), '0.1.0', 'the copy has the old catalog');
agrees('postgres', 'on the old catalog');
write_to('postgres');
agrees('postgres', 'after writes on the old catalog');

my (undef, undef, $warnings) = $node->psql('postgres', 'ALTER EXTENSION opst UPDATE', on_error_die => 1);
is_deeply([ $warnings =~ /WARNING: .* (\w+) uses a function/g ], ['rounded'], 'the update names what may be out of date');
is($node->safe_psql('postgres', "SET enable_seqscan = off; SELECT count(*) FROM prices WHERE op_quantize(s, 0.1) @> '{1,1}'"),
	1, 'and rebuilds an index on a corrected function');
isnt($node->safe_psql('postgres', $version), '0.1.0', 'the update changes the version');
agrees('postgres', 'after the update');
write_to('postgres');
agrees('postgres', 'after writes on the new catalog');

my %dumps = (from_release => $twin, from_updated => $node);
for my $database (sort keys %dumps)
{
	restore($dumps{$database}, $database);
	agrees($database, "in $database");
}
write_to(sort keys %dumps);
agrees($_, "after writes in $_") for sort keys %dumps;

for my $database ('postgres', sort keys %dumps)
{
	is( $node->safe_psql($database, "SELECT format('CALL op_refresh(%L)', source) FROM op_followed \\gexec
			SELECT bool_and(points > 0 AND stale_points = 0 AND problem IS NULL) FROM op_followed"),
		't', "the followed tables of $database have their stored pieces");
}

$node->safe_psql('postgres', 'CREATE DATABASE fresh');
$node->safe_psql('fresh', 'CREATE EXTENSION opst');
my ($updated, $fresh) = map { [ split /\n/, $node->safe_psql($_, '\i test/upgrade/catalog.sql') ] } qw(postgres fresh);
cmp_ok(scalar @$fresh, '>', 100, 'the catalog is listed');
is_deeply($updated, $fresh, 'the updated catalog equals a fresh one');

done_testing();
