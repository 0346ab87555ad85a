#!/usr/bin/env bash
# Installs from the PGXN archive, the Debian package and a clone, each outside the checkout and
# into its own copy of PostgreSQL, and runs the README's first query. Prints TAP.
set -euo pipefail
# shellcheck source=tools/server.sh
. "$(dirname "$0")/../tools/server.sh"

if ! git -C "$top" rev-parse HEAD >/dev/null 2>&1; then
	echo "ok - packages # SKIP this is not a git checkout"
	exit 0
fi
need_postgres

first_block() {
	awk -v fence='```'"$1" '$0 == fence { inside = 1; next } inside && /^```/ { exit } inside' \
		"$top/README.md"
}

build_and_install() {
	make -s -C "$1" -j"$(nproc)" >&2
	make -s -C "$1" install DESTDIR="$work/root" >&2
}

from_archive() {
	unzip -q "$("$top/tools/dist")" -d "$work"
	perl -MJSON::PP -0777 -ne '
		my $meta = decode_json $_;
		defined $meta->{$_} or die "META.json lacks $_\n"
			for qw(name version abstract maintainer license provides meta-spec);
		my $folder = $ARGV =~ s{/META.json}{}r;
		$folder =~ /-\Q$meta->{version}\E$/ or die "META.json has another version\n";
		-f "$folder/$_->{file}" && $_->{version} eq $meta->{version} or die "provides is wrong\n"
			for values %{ $meta->{provides} }' "$work"/opst-*/META.json
	build_and_install "$work"/opst-*/
}

from_package() {
	dpkg-deb --extract "$("$top/tools/deb")" "$work/root"
}

from_clone() {
	git clone -q "file://$top" "$work/clone"
	build_and_install "$work/clone"
}

check() {
	make_work
	stage_postgres "$work/root"
	"from_$1"
	give_to_server_user "$work"
	start_server
	psql -Xq -v ON_ERROR_STOP=1 -f "$top/tools/sample.sql"
	diff <(first_block sql | psql -Xq -v ON_ERROR_STOP=1 | sed 's/ *$//; /^$/d') <(first_block text)
}

# Each in a process of its own, since "set -e" has no effect inside a condition.
if [ $# = 1 ]; then
	check "$1"
	exit
fi
for source in archive package clone; do
	"$0" "$source" && result=ok || result="not ok"
	echo "$result - the README's first query, installed from the $source"
done
