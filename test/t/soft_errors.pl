# From version 16 on, bad text can be reported to the caller without an error being raised.
use strict;
use warnings;
use Opst::Test;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_server('main');
my $version = $node->safe_psql('postgres', 'SHOW server_version_num');
plan skip_all => 'soft errors need PostgreSQL 16' if $version < 160000;

my @bad = ('1;2', '', '{1,2', '1e999', '9007199254740993', '1@never', '1@2024-01-01,2', '"1');
my %bad = (opseries => [ @bad, '1@2024-01-02,2@2024-01-01' ], oppattern => [ @bad, '{}', '1,NULL' ]);
for my $type (sort keys %bad)
{
	is( $node->safe_psql('postgres', "
			SELECT pg_input_is_valid('$_', '$type'), starts_with(brute.error(\$\$SELECT '$_'::$type\$\$), sql_error_code || ' ' || message)
			FROM pg_input_error_info('$_', '$type')"),
		'f|t', "$type '$_' is invalid, for the reason that a cast gives")
	  for @{ $bad{$type} };
	is($node->safe_psql('postgres', "SELECT pg_input_is_valid('1,2', '$type'), pg_input_is_valid(repeat('1 ', 33554433), '$type')"),
		't|f', "$type: good text is valid, unless it is too long");
}

is( $node->safe_psql('postgres', "CREATE TABLE t (s opseries, p oppattern);
		COPY t FROM STDIN (ON_ERROR ignore);\n1;2\t1\n1,2\t2,1\n3\t{}\n\\.\nTABLE t"),
	'{1,2}|{2,1}', 'COPY skips the bad lines')
  if $version >= 170000;

done_testing();
