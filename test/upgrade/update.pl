# A cluster filled by a release answers on this code as its twin does, which stays on that release.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my %bindir = map { $_ => $ENV{ 'OPST_BINDIR_' . tr/./_/r } } qw(0.1.0 0.2.0);
plan skip_all => 'the releases are not in the git history' if grep { !$_ } values %bindir;

my $version = "SELECT extversion FROM pg_extension WHERE extname = 'opst'";
my $found_at = 'SELECT md5(string_agg(m::text, \'\' ORDER BY m::text)) FROM readings_matches AS m';
my ($twin, $node, $path, $round, @views);

sub on_release
{
	my ($release, $action) = @_;
	local $ENV{PATH} = "$bindir{$release}:$ENV{PATH}";
	return $action->();
}

sub start_copy
{
	my ($from, $name) = @_;
	my $copy = PostgreSQL::Test::Cluster->new($name);
	$from->backup($name);
	$copy->init_from_backup($from, $name);
	$copy->start;
	return $copy;
}

# The last of the releases is the one that the twin stays on.
sub fill
{
	my ($first, $last) = @_[ 0, -1 ];
	$twin = on_release($first, sub { start_server("release_$path", bare => 1, allows_streaming => 1, settings => 'autovacuum = off') });
	$twin->safe_psql('postgres', "CREATE EXTENSION opst;\n\\i test/upgrade/fill.sql");
	if ($last ne $first)
	{
		my $older = $twin;
		$twin = on_release($last, sub { start_copy($older, "updated_$path") });
		$older->stop;
		$twin->safe_psql('postgres', 'ALTER EXTENSION opst UPDATE');
	}
	$twin->safe_psql('postgres', '\i test/upgrade/fill_0.2.0.sql') if $last eq '0.2.0';
	is($twin->safe_psql('postgres', $version), $last, "$path: the twin runs the release");
	is($twin->safe_psql('postgres', "SELECT dead_points > 0 AND pending_points > 0 FROM op_index_info('$_')"),
		't', "$_ has dead and pending rows")
	  for sort keys %INDEX_KINDS;
	is( $twin->safe_psql('postgres', "
			SELECT string_agg(p.oid::regprocedure::text, ', ') FROM pg_proc AS p
			WHERE probin ~ 'opst' OR prokind = 'a' AND proname ~ '^op'
			GROUP BY p.oid HAVING NOT (proargtypes::oid[] || prorettype)::regtype[] && '{internal,cstring}'
			   AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_rewrite'::regclass AND
			       (refobjid = p.oid OR refobjid IN (SELECT oid FROM pg_operator WHERE oprcode = p.oid)))"),
		'', 'a view depends on every function')
	  if $last eq '0.1.0';
	@views = split /\n/, $twin->safe_psql('postgres', "SELECT viewname FROM pg_views WHERE schemaname = 'kept' ORDER BY 1");
}

# A view with no rows would prove nothing, so it is an error.
sub answers
{
	my ($server, $database, @names) = @_;
	my $sql = join '', map { "SELECT '$_', 1 / sign(count(*)), md5(string_agg(v::text, '' ORDER BY v::text)) FROM kept.$_ AS v;\n" } @names;
	return [ split /\n/, $server->safe_psql($database, "$sql\\i test/upgrade/calls.sql") ];
}

sub agrees
{
	my ($database, $when, $left_out) = @_;
	my @names = grep { !$left_out || !/$left_out/ } @views;
	is_deeply(answers($node, $database, @names), answers($twin, 'postgres', @names), "$path: the same answers $when");
	is( $node->safe_psql($database, "SELECT bool_and(brute.index_agrees(oid, 4)) FROM pg_class WHERE relname ~ '^(merged_)?(tree|sparse|cartesian)\$'"),
		't', "the indexes equal a scan $when");
}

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

sub update
{
	my $release = shift;
	my $found_before = $node->safe_psql('postgres', $found_at);
	my (undef, undef, $warnings) = $node->psql('postgres', 'ALTER EXTENSION opst UPDATE', on_error_die => 1);
	is_deeply([ $warnings =~ /WARNING: .* (\w+) uses a function/g ], $release eq '0.1.0' ? ['rounded'] : [], 'the update names what may be out of date');
	unlike($warnings, qr/still followed as before/, 'and moves every followed table');
	is($node->safe_psql('postgres', "SET enable_seqscan = off; SELECT count(*) FROM prices WHERE op_quantize(s, 0.1) @> '{1,1}'"),
		1, 'an index on a corrected function has been rebuilt');
	isnt($node->safe_psql('postgres', $version), $release, 'the update changes the version');
	is($node->safe_psql('postgres', $found_at), $found_before, 'the matches keep the times when they were found');
	is($node->safe_psql('postgres', 'SET ROLE reader; SELECT count(*) > 0 FROM readings_days'), 't', 'a grant on the days still shows them');
}

sub check_path
{
	my $release = $_[-1];
	($path, $round) = (join('_', map { tr/.//dr } @_), 0);
	fill(@_);
	$node = start_copy($twin, "current_$path");
	is($node->safe_psql('postgres', $version), $release, 'the copy has the old catalog');
	agrees('postgres', 'on the old catalog');
	write_to('postgres');
	agrees('postgres', 'after writes on the old catalog');
	$node->safe_psql('postgres', "CREATE TABLE late AS TABLE readings; CALL op_follow('late'); CALL op_refresh('late', '{\"{1,2}\"}')");
	$twin->safe_psql('postgres', "CREATE TABLE late AS TABLE readings; CALL op_follow('late')");
	update($release);
	agrees('postgres', 'after the update');
	write_to('postgres');
	agrees('postgres', 'after writes on the new catalog');

	# A dump has no pieces. Until a refresh, the views of days then show the rows, and all days as waiting.
	my %dumps = (from_release => $twin, from_updated => $node);
	for my $database (sort keys %dumps)
	{
		restore($dumps{$database}, $database);
		agrees($database, "in $database", $database eq 'from_updated' && $_[0] eq '0.2.0' ? qr/^(days|changes)$/ : undef);
	}
	write_to(sort keys %dumps);
	agrees($_, "after writes in $_") for sort keys %dumps;

	for my $database ('postgres', sort keys %dumps)
	{
		is( $node->safe_psql($database, "SELECT format('CALL op_refresh(%L)', source) FROM op_followed \\gexec
				SELECT bool_and(points > 0 AND stale_points = 0 AND problem IS NULL), (SELECT count(*) > 0 FROM late_days) FROM op_followed"),
			't|t', "the followed tables of $database have their stored pieces");
		is( $node->safe_psql($database, "DROP SCHEMA kept CASCADE; SELECT DISTINCT format('CALL op_unfollow(%L)', source) FROM op_followed \\gexec
				SELECT string_agg(relname, ' '), (SELECT count(*) FROM pg_trigger WHERE NOT tgisinternal) FROM pg_class
				WHERE relname ~ '_(op_(log|data|info)|matches|days|changes)|opst_' AND relnamespace = 'public'::regnamespace"),
			$release eq '0.2.0' ? 'lone_changes|0' : '|0', 'and unfollowing them leaves only what is the user\'s');
	}

	$node->safe_psql('postgres', 'CREATE DATABASE fresh');
	$node->safe_psql('fresh', 'CREATE EXTENSION opst; REVOKE ALL ON PROCEDURE op_refresh FROM PUBLIC; GRANT EXECUTE ON PROCEDURE op_refresh TO reader');
	my ($updated, $fresh) = map { [ split /\n/, $node->safe_psql($_, '\i test/upgrade/catalog.sql') ] } qw(postgres fresh);
	cmp_ok(scalar @$fresh, '>', 100, 'the catalog is listed');
	is_deeply($updated, $fresh, 'the updated catalog equals a fresh one');
	$_->stop for $node, $twin;
}

check_path(@$_) for ['0.1.0'], ['0.2.0'], [ '0.1.0', '0.2.0' ];

done_testing();
