# A connection that stays open between statements.
package Opst::Session;

use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;

sub new
{
	my ($class, $node) = @_;
	my $self = bless { in => '', out => '', timer => IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default) }, $class;
	$self->{psql} = IPC::Run::start([ 'psql', '-XAtq', '-v', 'VERBOSITY=sqlstate', '-d', $node->connstr('postgres') ],
		'<', \$self->{in}, '>&', \$self->{out}, $self->{timer});
	return $self;
}

# What psql prints, with an error as "ERROR:  " and its SQLSTATE.
sub query
{
	my ($self, $sql) = @_;
	$self->{out} = '';
	$self->{in} .= "$sql;\n\\echo END OF ANSWER\n";
	$self->{timer}->start;
	$self->{psql}->pump until $self->{out} =~ /END OF ANSWER\n/;
	return $self->{out} =~ s/\n?END OF ANSWER\n//r;
}

sub DESTROY
{
	local ($?, $@);
	eval { shift->{psql}->kill_kill };
}

1;
