# pg_upgrade carries values, indexes and followed tables to this server from the one in OPST_OLD_PG_CONFIG.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

plan skip_all => 'set OPST_OLD_PG_CONFIG to an older pg_config' unless $ENV{OPST_OLD_BINDIR};

my $state = 'SELECT md5(string_agg(opseries_send(s)::text, \'\' ORDER BY id)) FROM t';
my ($old, $expected);
{
	local $ENV{PATH} = "$ENV{OPST_OLD_BINDIR}:$ENV{PATH}";
	local $ENV{PG_REGRESS} = $ENV{OPST_OLD_PG_REGRESS};
	$old = start_server('old', extra => ['--data-checksums']);
	create_indexed_table($old, 3000);
	$old->safe_psql('postgres', 'DELETE FROM t WHERE id % 7 = 0; VACUUM t; INSERT INTO t (s) SELECT s FROM samples;
		INSERT INTO t (s) SELECT brute.sample(2, 30000)');
	$old->safe_psql('postgres', q{CREATE TABLE readings AS SELECT 'a' AS sensor, to_timestamp(i) AS ts, i AS value FROM generate_series(1, 50) AS i;
		CALL op_follow('readings'); CALL op_refresh('readings', '{"{1,2}"}')});

	# Version 15.20 puts an option on columns, of any type, that an early 18 refuses to restore.
	$old->safe_psql('postgres', "UPDATE pg_attribute SET attoptions = NULL WHERE attoptions::text ~ 'pg_attver'");
	$expected = $old->safe_psql('postgres', $state);
	$old->stop;
}

my $new = start_server('new', bare => 1, extra => ['--data-checksums']);
$new->stop;
chdir $new->basedir or die "cannot enter the test folder: $!";
command_ok([ 'pg_upgrade', '--no-sync', '-b', $ENV{OPST_OLD_BINDIR}, '-d', $old->data_dir, '-D', $new->data_dir, '-s', $new->host ], 'pg_upgrade')
  or diag(map { slurp_file($_) =~ /^(pg_restore: error.*)/ms } glob $new->data_dir . '/pg_upgrade_output.d/*/log/*.log');
$new->start;
is($new->safe_psql('postgres', $state), $expected, 'the values are equal');
indexes_agree($new, 'after the upgrade');
$new->safe_psql('postgres', 'INSERT INTO t (s) SELECT s FROM t; DELETE FROM t WHERE id % 3 = 0; VACUUM t');
indexes_agree($new, 'after writes to the upgraded index');

my $followed = q{SELECT (SELECT count(*) FROM op_find('readings', '{1,2}')), (SELECT count(*) FROM readings_matches),
	(SELECT sum(op_length(series)) FROM readings_days), problem IS NULL FROM op_followed;};
is( $new->safe_psql('postgres', "INSERT INTO readings VALUES ('a', to_timestamp(51), 51); $followed CALL op_refresh('readings'); $followed
		DROP TABLE readings; SELECT count(*) FROM pg_class WHERE relname ~ '^readings'"),
	"50|49|51|f\n50|50|51|t\n0", 'a followed table is right at once, and a refresh takes its parts up again');

done_testing();
