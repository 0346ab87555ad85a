# What an administrator does, at random, to a followed table and to a twin that is not followed. Each
# statement succeeds on both or on neither, and after each the owner and a tenant get the same from both.
# OPST_SEED is the first seed, OPST_SEEDS their number, and OPST_STEPS the steps of each.
use strict;
use warnings;
use Opst::Session;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my ($first_seed, $seeds, $steps) = ($ENV{OPST_SEED} // 1, $ENV{OPST_SEEDS} // 4, $ENV{OPST_STEPS} // 60);
sub below { return int rand shift }
sub one_of { return $_[ below(scalar @_) ] }

my $node = start_server('main', settings => "autovacuum = off\nclient_min_messages = error");
my $dump = $node->basedir . '/dump';
$node->safe_psql('postgres', q{
	CREATE ROLE first LOGIN; CREATE ROLE second LOGIN; CREATE ROLE tenant; CREATE ROLE backup LOGIN BYPASSRLS;
	GRANT USAGE ON SCHEMA brute TO PUBLIC;

	-- The rows of a query as the current role, or its error's code.
	CREATE FUNCTION answer(query text) RETURNS text[] LANGUAGE plpgsql AS $$
	DECLARE
		rows text[];
	BEGIN
		EXECUTE format('SELECT ARRAY(SELECT q::text FROM (%s) AS q ORDER BY 1)', query) INTO rows;
		RETURN rows;
	EXCEPTION WHEN OTHERS THEN
		RETURN ARRAY['error ' || SQLSTATE];
	END $$;

	-- The twin is told the columns, and the followed table must know them. Its days and matches may lag,
	-- unless it is fresh, but show no sensor that the role's rows leave out.
	CREATE FUNCTION wrong(who name, columns text, is_fresh boolean, scope text) RETURNS text LANGUAGE plpgsql AS $f$
	DECLARE
		call text;
		twin text[];
		is_restricted boolean;
	BEGIN
		PERFORM set_config('role', who, true);
		FOREACH call IN ARRAY ARRAY[$$op_find('@.readings', '{1,3,2}'$$, $$op_series('@.readings'$$ || scope,
		                            $$op_find('@.readings', '{1,3,2,5,4,6}'$$ || scope] LOOP
			twin := answer('SELECT * FROM ' || replace(call, '@', 'twin') || columns || ')');
			IF answer('SELECT * FROM ' || replace(call, '@', 'followed') || ')') <> twin THEN
				RETURN format('%s: %s differs from %s', who, call, left(twin::text, 200));
			END IF;
		END LOOP;
		twin := answer(format($$SELECT DISTINCT * FROM op_find('twin.readings', '{1,3,2}'%s)$$, columns));
		is_restricted := twin = '{error 42501}' OR row_security_active('twin.readings');
		IF is_fresh AND answer('SELECT sensor::text, start_time, end_time FROM followed.readings_matches') <> twin
		   AND NOT (who = 'tenant' AND answer('TABLE followed.readings_matches') = '{error 42501}') THEN
			RETURN who || ': the matches differ';
		END IF;
		FOREACH call IN ARRAY CASE WHEN is_restricted THEN '{days,changes,matches,op_data,op_log}'::text[] ELSE '{}' END LOOP
			IF NOT answer(format('SELECT DISTINCT sensor::text FROM followed.readings_%s', call)) <@
			       (answer(format($$SELECT sensor FROM op_series('twin.readings'%s)$$, columns)) || '{error 42501,error 55000,error 42P01}') THEN
				RETURN format('%s sees too much in %s', who, call);
			END IF;
		END LOOP;
		RETURN '';
	END $f$});

my (%table, $session, @history, @failures, %seen);
sub run { return $session->query(shift) }
sub note_step { push @history, shift }

sub on_both
{
	my $sql = shift;
	my ($followed, $twin) = map { run("SET search_path = $_, public; " . $sql =~ s/@/$_/gr . '; ROLLBACK; RESET ROLE; RESET ALL') =~ s/^(?!ERROR).*\n?//mgr } qw(followed twin);
	note_step("$sql: $twin");
	push @failures, "\"$followed\" when followed, and \"$twin\" when not" if $followed ne $twin;
	$seen{ $twin ? 'refused' : 'done' }++;
	return !$twin;
}

sub on_followed
{
	my $sql = shift;
	my $answer = run($sql);
	note_step("$sql: $answer");
	return $answer;
}

sub columns { return join ', ', @{ $table{names} } }
sub leaf { return $table{is_parted} ? one_of('part0', 'part1') : 'readings' }
sub span { my $from = below(300); return "$table{names}[1] BETWEEN to_timestamp($from * 3600) AND to_timestamp(($from + ${\ below(30)}) * 3600)" }
sub insert
{
	my $from = below(300);
	return sprintf 'INSERT INTO readings (%s) SELECT %d, to_timestamp(i * 3600), brute.noise(%d, i, 20) FROM generate_series(%d, %d) AS i',
	  columns(), 1 + below(3), below(1000), $from, $from + one_of(0, 3, 40);
}
sub write_rows
{
	my ($sensor, undef, $value) = @{ $table{names} };
	return one_of(insert(), insert(), "UPDATE readings SET $value = 19 - $value WHERE " . span(),
		"UPDATE readings SET $sensor = 2 WHERE " . span(), 'DELETE FROM readings WHERE ' . span());
}

sub refresh
{
	my $call = q{CALL op_refresh('followed.readings', '{"{1,3,2}"}')};
	my $answer = on_followed("SET ROLE $table{owner}; " . one_of($call, $call, "BEGIN; $call; COMMIT; $call") . '; RESET ROLE');
	my $problem = run("SELECT concat(nullif(stale_points, 0), problem) FROM op_followed WHERE source = 'followed.readings'::regclass");
	push @failures, "the refresh said \"$answer\", and left \"$problem\"" if $answer ne '' || ($problem ne '' && $problem !~ /no trigger that always fires/);
	$seen{healed}++ if $problem eq '';
	return 'fresh';
}

# Each schema is dumped, changed by $between, and restored.
sub reload
{
	my ($user, $options, $between, $restore) = @_;
	my @results;
	for my $schema (qw(followed twin))
	{
		my $dumped = IPC::Run::run([ qw(pg_dump -Fc -d), $node->connstr('postgres'), '-U', $user, '-f', $dump, split ' ', $options =~ s/@/$schema/gr ], '>&', \my $output);
		my @restore = (qw(pg_restore --exit-on-error -d), $node->connstr('postgres'), split(' ', $restore), $dump);
		run($between =~ s/@/$schema/gr) if $dumped && $between;
		push @results, !$dumped ? 'no dump' : !$between || IPC::Run::run(\@restore, '>&', \$output) ? 'restored' : 'no restore';
		note_step("pg_dump -U $user $options; $between; pg_restore $restore: $results[-1] $output");
	}
	push @failures, "@results" if $results[0] ne $results[1];
	$seen{ $results[0] }++;
}

sub rename_column
{
	my $role = below(3);
	my ($old, $new) = ($table{names}[$role], 'name' . ++$table{renames});
	$table{names}[$role] = $new if on_both("ALTER TABLE readings RENAME $old TO $new");
}

sub replace_value
{
	my $value = $table{names}[2];
	on_both("BEGIN; ALTER TABLE readings ADD incoming int; UPDATE readings SET incoming = ($value * 7)::int % 20;
		ALTER TABLE readings RENAME $value TO gone${\ ++$table{renames}}; ALTER TABLE readings RENAME incoming TO $value; COMMIT");
}

sub crash
{
	$node->stop('immediate');
	$node->start;
	$session = Opst::Session->new($node);
	note_step('a crash');
}

my @harms = map { ("REFRESH MATERIALIZED VIEW followed.readings_$_", "DROP MATERIALIZED VIEW IF EXISTS followed.readings_$_") } qw(op_log op_data op_info);
my @steps = (
	(sub { on_both(write_rows()) }) x 6,
	(\&refresh) x 7,
	sub { on_both('SET ROLE tenant; ' . write_rows()) },
	sub { on_both('SET session_replication_role = replica; ' . write_rows()) },
	sub { on_both("SET ROLE $table{owner}; ALTER TABLE ${\ leaf()} DISABLE TRIGGER " . one_of('USER', 'ALL')) },
	(sub { on_both("SET ROLE $table{owner}; ALTER TABLE readings ENABLE TRIGGER " . one_of('USER', 'ALL')) }) x 2,
	sub { on_both('BEGIN; ALTER TABLE readings DISABLE TRIGGER USER; ' . write_rows() . '; ALTER TABLE readings ENABLE TRIGGER USER; ' . one_of('COMMIT', 'ROLLBACK')) },
	sub { on_both(one_of('TRUNCATE', 'VACUUM FULL') . ' ' . leaf() . '; ' . insert()) },
	sub { on_both(q{SELECT format('TRUNCATE %I', tablename) FROM pg_tables WHERE schemaname = '@' \gexec} . "\n" . insert()) },
	(sub { on_followed(one_of(@harms, 'TRUNCATE followed.readings_matches', 'VACUUM FULL followed.readings_matches', 'DROP VIEW IF EXISTS followed.readings_days')) }) x 2,
	sub { my $owner = one_of('first', 'second'); $table{owner} = $owner if on_both(join '', map { "ALTER TABLE $_ OWNER TO $owner;" } 'readings', $table{is_parted} ? qw(part0 part1) : ()) },
	sub { on_both(one_of('GRANT SELECT ON readings TO tenant', 'GRANT ALL ON ALL TABLES IN SCHEMA @ TO tenant', "GRANT SELECT (${\ columns()}) ON readings TO tenant")) },
	sub { on_both(one_of('REVOKE ALL ON readings FROM tenant', 'REVOKE ALL ON ALL TABLES IN SCHEMA @ FROM tenant', 'REVOKE SELECT ON readings FROM backup', 'GRANT SELECT ON readings TO backup')) },
	sub { on_followed(one_of('GRANT pg_read_all_data TO tenant', 'REVOKE pg_read_all_data FROM tenant')) },
	(sub { on_both('ALTER TABLE readings ' . one_of('ENABLE', 'ENABLE', 'DISABLE', 'FORCE', 'NO FORCE') . ' ROW LEVEL SECURITY') }) x 2,
	sub { on_both('DROP POLICY IF EXISTS some_rows ON readings; CREATE POLICY some_rows ON readings USING (' . one_of("$table{names}[0]::text = '1'", span()) . ')') },
	sub { on_both("ALTER TABLE ${\ leaf()} SET " . one_of('LOGGED', 'UNLOGGED')) },
	sub { on_both("ALTER TABLE readings ALTER $table{names}[0] TYPE ${\ one_of('bigint', 'text', 'numeric', 'int')} USING $table{names}[0]::int") },
	sub { on_both("ALTER TABLE readings ALTER $table{names}[2] TYPE " . one_of('int', 'float8', 'numeric(5,1)')) },
	\&rename_column,
	\&replace_value,
	sub { on_both(one_of('ALTER TABLE readings DETACH PARTITION part1', ('ALTER TABLE readings ATTACH PARTITION part1 DEFAULT') x 2)) },
	sub { reload(one_of('backup', $table{owner}), one_of('-n @', '-n @ --enable-row-security'), '', '') },
	sub {
		reload($ENV{USER}, @{ one_of([ '-n @', 'DROP SCHEMA @ CASCADE', '-1' ], [ '-n @', 'DROP SCHEMA @ CASCADE', '-j 2' ], [ '-n @', 'SELECT', '-1 --clean --if-exists' ],
			[ '-n @ --data-only', 'TRUNCATE @.readings', '-1' ], [ '-n @ --data-only', 'TRUNCATE @.readings', '-1 --disable-triggers' ],
			[ '-n @ --schema-only', 'DROP SCHEMA @ CASCADE', '-1' ], [ '-t @.readings -t @.part?', 'DROP TABLE IF EXISTS @.readings, @.part1', '-1' ]) });
	},
	sub { crash() if below(2) });

sub begin_run
{
	%table = (names => [qw(sensor ts value)], owner => 'first', is_parted => below(2));
	@history = ();
	on_both('DROP SCHEMA IF EXISTS @ CASCADE; CREATE SCHEMA @; GRANT ALL ON SCHEMA @ TO PUBLIC; REVOKE pg_read_all_data FROM tenant;
		ALTER DEFAULT PRIVILEGES FOR ROLE first IN SCHEMA @ GRANT SELECT ON TABLES TO backup' . one_of('', ', tenant') . ';
		SET ROLE first; CREATE TABLE readings (sensor int, ts timestamptz, value int)'
		  . ($table{is_parted} ? ' PARTITION BY RANGE (ts); CREATE TABLE part1 PARTITION OF readings DEFAULT;
			CREATE TABLE part0 PARTITION OF readings FOR VALUES FROM (MINVALUE) TO (to_timestamp(150 * 3600))' : '')
		  . '; INSERT INTO readings SELECT k, to_timestamp(i * 3600), brute.noise(k, i, 20) FROM generate_series(1, 3) AS k, generate_series(1, 300) AS i');
	on_followed("SET ROLE first; CALL op_follow('followed.readings'); RESET ROLE");
	refresh();
}

$session = Opst::Session->new($node);
for my $seed ($first_seed .. $first_seed + $seeds - 1)
{
	srand $seed;
	begin_run();
	for (my $step = 0; $step < $steps && !@failures; $step++)
	{
		my $is_fresh = (one_of(@steps)->() // '') eq 'fresh' ? 'true' : 'false';
		my $columns = sprintf q{, sensor_column => '%s', time_column => '%s', value_column => '%s'}, @{ $table{names} };
		my $scope = one_of('', q{, sensors => '{2}'}, ', since => to_timestamp(' . below(300) * 3600 . ')');
		push @failures, grep { $_ ne '' } map { run("SELECT wrong('$_', \$\$$columns\$\$, $is_fresh, \$\$$scope\$\$)") } $table{owner}, 'tenant';
	}
	is("@failures", '', "seed $seed") or diag(join "\n", @history);
	@failures = ();
}
note(join ', ', map { "$_: $seen{$_}" } sort keys %seen);
cmp_ok($seen{$_} // 0, '>', 0, "some steps were $_") for qw(done refused healed restored);

done_testing();
