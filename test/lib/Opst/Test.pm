# What the TAP tests share: servers with opst, the kinds of index, and the manual's examples.
package Opst::Test;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(%INDEX_KINDS start_server create_indexed_table start_in_background
  workload run_workload indexes_agree reader_survives_recycling sql_blocks check_example real_data has_module);

our %INDEX_KINDS = (
	tree => 'USING opst (s)',
	sparse => 'USING opst (s) WITH (stride = 8)',
	cartesian => 'USING opst (s opseries_cartesian_ops)');

# Options: settings (text for postgresql.conf), bare (no extension), and those of Cluster::init.
sub start_server
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);
	$node->init(%options, extra => [ qw(-E UTF8 --no-locale), @{ $options{extra} // [] } ]);
	$node->append_conf('postgresql.conf', join "\n", "log_statement = none", "jit = off",
		"timezone = 'UTC'", "shared_buffers = 128MB", $options{settings} // '');
	$node->start;
	$node->safe_psql('postgres',
		"CREATE EXTENSION opst;\n\\i sql/include/brute.sql\n\\i sql/include/index_check.sql")
	  unless $options{bare};
	return $node;
}

# The table t (id, s, note), with one index of each kind, named after the kind.
sub create_indexed_table
{
	my ($node, $rows) = @_;
	$node->safe_psql('postgres', join '',
		"CREATE TABLE samples AS SELECT seed, brute.sample(seed, 150)::opseries AS s
		   FROM generate_series(1, 200) AS seed;
		 CREATE TABLE t (id serial PRIMARY KEY, s opseries, note int) WITH (autovacuum_enabled = off);
		 INSERT INTO t (s) SELECT s FROM generate_series(1, $rows) AS i JOIN samples ON seed = i % 200 + 1;",
		map { "CREATE INDEX $_ ON t $INDEX_KINDS{$_};" } sort keys %INDEX_KINDS);
}

sub indexes_agree
{
	my ($node, $when) = @_;
	is($node->safe_psql('postgres', "SELECT brute.index_agrees('$_', 14)"), 't', "$_: $when")
	  for sort keys %INDEX_KINDS;
}

# Returns the IPC::Run harness.
sub start_in_background
{
	my ($node, $sql, $output) = @_;
	return IPC::Run::start([ 'psql', '-XAtq', '-d', $node->connstr('postgres'), map { ('-c', $_) } ref $sql ? @$sql : $sql ],
		'>&', $output // \my $ignored);
}

# Pauses a reader in the middle of an index, recycles its pages, and lets it go on. A pause can fall
# after its last read, so there are a few tries.
sub reader_survives_recycling
{
	my ($primary, $reading) = @_;
	my $paused = $primary->basedir . '/paused';
	my $fill = 'INSERT INTO recycled SELECT s FROM samples, generate_series(1, 5)';
	my $catch_up = sub { $primary->wait_for_catchup($reading) if $reading != $primary };
	my $messages = '';

	$primary->safe_psql('postgres', "\\i test/probe/probe.sql\nCREATE TABLE recycled (s opseries) WITH (autovacuum_enabled = off);
		CREATE INDEX recycled_idx ON recycled $INDEX_KINDS{cartesian}");
	for (my $try = 0; $try < 5 && $messages !~ /starts again|ERROR/; $try++)
	{
		# One large segment and a small one, which are then merged.
		$primary->safe_psql('postgres', "TRUNCATE recycled; $fill; REINDEX TABLE recycled; INSERT INTO recycled VALUES ('{1}')");
		$catch_up->();
		my $reader = start_in_background($reading,
			[ 'SET client_min_messages = debug1', "SELECT probe_pause('$paused'); SELECT op_index_check('recycled_idx') FROM generate_series(1, 20)" ],
			\$messages);
		for (1 .. 100 * $PostgreSQL::Test::Utils::timeout_default) { -d $paused ? last : select undef, undef, undef, 0.01 }
		$primary->safe_psql('postgres', "SELECT op_index_merge('recycled_idx', true); $fill; VACUUM recycled");
		$catch_up->();
		rmdir $paused or die "the reader never paused: $messages";
		$reader->finish;
	}
	like($messages, qr/starts again/, 'a reader on ' . $reading->name . ' met recycled pages');
	unlike($messages, qr/ERROR/, 'and finished all the same');
}

# pgbench scripts for the table t, with their weights. A wrong answer raises an error.
my %SCRIPTS = (
	insert => [ 8, 'INSERT INTO t (s) SELECT s FROM samples WHERE seed BETWEEN :seed AND :seed + 30;' ],
	large => [ 1, 'INSERT INTO t (s) SELECT op_slice(array_fill(1, ARRAY[70000])::opseries, :seed, NULL) WHERE :seed < 30;' ],
	rollback => [ 2, "BEGIN;\nINSERT INTO t (s) SELECT s FROM samples WHERE seed < :seed;\nROLLBACK;" ],
	update => [ 3, 'UPDATE t SET s = op_slice(s, 2, NULL) WHERE id IN (SELECT id FROM t WHERE id % 200 = :seed FOR UPDATE SKIP LOCKED);' ],
	hot => [ 2, 'UPDATE t SET note = :seed WHERE id IN (SELECT id FROM t WHERE id % 200 = :seed FOR UPDATE SKIP LOCKED);' ],
	delete => [ 3, 'DELETE FROM t WHERE id IN (SELECT id FROM t WHERE id % 5 = :seed % 5 OR op_length(s) > 150 FOR UPDATE SKIP LOCKED);' ],
	vacuum => [ 1, 'VACUUM (SKIP_LOCKED, TRUNCATE off) t;' ],
	merge => [ 1, join "\n", map { "SELECT op_index_merge('$_', :seed < 50);" } sort keys %INDEX_KINDS ],
	check => [ 3, join "\n", map { "SELECT brute.check_index('$_', brute.probe(:seed));" } sort keys %INDEX_KINDS ]);

# The pgbench command for the named scripts, or all of them.
sub workload
{
	my ($node, $options, @names) = @_;
	my @files;
	for my $name (@names ? @names : sort keys %SCRIPTS)
	{
		my $file = $node->basedir . "/$name.pgbench";
		append_to_file($file, "\\set seed random(1, 200)\n$SCRIPTS{$name}[1]\n") unless -e $file;
		push @files, '-f', "$file\@$SCRIPTS{$name}[0]";
	}
	return [ qw(pgbench -n --random-seed=7), split(' ', $options), @files, $node->connstr('postgres') ];
}

sub run_workload
{
	my ($what, @arguments) = @_;
	my $output;
	ok(IPC::Run::run(workload(@arguments), '>&', \$output), $what) or diag($output);
}

# The sql blocks of a Markdown file as { sql, shown }, where `shown` is a text block right after.
sub sql_blocks
{
	my $text = slurp_file(shift);
	my @blocks;
	push @blocks, { sql => $1, shown => $2 } while $text =~ /^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/msg;
	return @blocks;
}

# Runs one such block, and compares what psql prints with what is shown, if anything is.
sub check_example
{
	my ($node, $database, $block, $where) = @_;
	my ($output, $errors);
	my $name = "$where: " . ($block->{sql} =~ /^(?!--)(.{1,60})/m)[0];
	my $ran = IPC::Run::run([ qw(psql -Xq -v ON_ERROR_STOP=1 -d), $node->connstr($database) ], \$block->{sql}, \$output, \$errors);
	return ok($ran, $name) || diag($errors) unless $ran && defined $block->{shown};
	is($output =~ s/ +$//mgr =~ s/\n+$/\n/r, $block->{shown}, $name);
}

# Whether the server has a loadable module of that name.
sub has_module
{
	return -e (run_command([qw(pg_config --pkglibdir)]))[0] . "/$_[0].so";
}

# The folder of real series; the whole test is skipped without it.
sub real_data
{
	my $folder = $ENV{OPST_DATA} // '';
	plan skip_all => 'the real series are missing; set OPST_DATA' unless -f "$folder/expected-counts.csv";
	return $folder;
}

1;
