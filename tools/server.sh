# shellcheck shell=bash
# Builds opst into a private copy of PostgreSQL, and runs a throwaway server from it.
#
# PostgreSQL finds its files relative to its binary, so a copy under $work takes the extension
# without any change to the machine's installation. All of $work goes when the script exits.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=tools/packages.sh
. "$top/tools/packages.sh"

# Settings from the caller's make or psql must not lead to another build or server.
unset MAKEFLAGS MAKELEVEL MFLAGS
for variable in $(compgen -e | grep -E '^PG[A-Z]' || true); do unset "$variable"; done

# PostgreSQL refuses to run as root.
as_server_user() {
	if [ "$(id -u)" = 0 ]; then
		HOME=$work USER=nobody LOGNAME=nobody \
			setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
	else
		"$@"
	fi
}

give_to_server_user() {
	[ "$(id -u)" != 0 ] || chown -Rh nobody "$@"
}

remove_work() {
	local pid_file
	trap '' INT TERM HUP
	while read -r pid_file; do
		(cd / && as_server_user pg_ctl -s -D "${pid_file%/*}" -m immediate stop) || true
	done < <(find "$work" -name postmaster.pid)
	rm -rf "$work"
}

# Leaves out what a plain "make" has built among the sources.
link_sources() {
	local folder=$1 source
	shift
	for source; do
		# Some versions of cp fail for skipping an object file that is already built here.
		cp -Rsn "$top/$source" "$folder/$(dirname "$source")" || true
	done
	find "$folder" -type l \( -name '*.[od]' -o -name '*.so' \) -delete
}

# Each PostgreSQL version and set of flags (COPT) has a build folder of links to the sources.
build_extension() {
	build=$top/build/pg$pg_major-$(echo "$PG_CONFIG ${COPT:-}" | cksum | cut -d' ' -f1)
	mkdir -p "$build"
	find "$build" -type l -delete
	mkdir -p "$build/sql" "$build/test"
	link_sources "$build" Makefile opst.control src sql/install sql/update test/probe
	make -s -C "$build" -j"$(nproc)" >&2
}

make_work() {
	[ -z "${work:-}" ] || return 0
	work=$(mktemp -d "${TMPDIR:-/tmp}/opst.XXXXXX")
	give_to_server_user "$work"
	trap remove_work EXIT
	trap 'exit 130' INT TERM HUP
}

# Copies PostgreSQL, without any opst, to below a folder, and puts it first on the PATH.
stage_postgres() {
	local root=$1 folder bindir
	bindir=$("$PG_CONFIG" --bindir)
	mkdir -p "$root$bindir"
	cp -RL "$bindir/." "$root$bindir"
	for folder in "$("$PG_CONFIG" --pkglibdir)" "$("$PG_CONFIG" --sharedir)"; do
		mkdir -p "$root$folder"
		cp -Rs "$folder/." "$root$folder"
	done
	find "$root" -name 'opst*' -type l -delete
	export PATH=$root$bindir:$PATH
	# postgres_fdw must find its own version's libpq, and not the machine's.
	LD_LIBRARY_PATH=$("$PG_CONFIG" --libdir)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
	export LD_LIBRARY_PATH
}

# The same with opst built and installed, below the named folder of $work.
stage_extension() {
	local root=$1
	need_postgres
	build_extension
	make_work
	stage_postgres "$work/$root"
	make -s -C "$build" install DESTDIR="$work/$root" >&2
	give_to_server_user "$work/$root"
}

declare -A releases=([0.1.0]=7c52af0 [0.2.0]=eacdbaa)

# Builds a release from the git history into a copy of PostgreSQL of its own, and sets release_bindir.
stage_release() {
	local commit=${releases[$1]}
	local source=$top/build/release-$commit
	git -C "$top" cat-file -e "$commit^{commit}" 2>/dev/null || return 1
	if [ ! -d "$source" ]; then
		git -C "$top" archive --prefix=new/ "$commit" | tar -x -C "$top/build"
		mv "$top/build/new" "$source"
	fi
	mkdir -p "$source/sql/update"
	(top=$source stage_extension "release-$1") || exit
	# shellcheck disable=SC2034
	release_bindir=$work/release-$1$("$PG_CONFIG" --bindir)
}

# Arguments are lines for postgresql.conf. The server listens only on a socket inside $work.
start_server() {
	export PGHOST=$work PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
	(cd "$work" && as_server_user initdb -D data -U postgres -A trust -E UTF8 --no-locale -N) \
		>/dev/null
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$work'" "fsync = off" \
		"timezone = 'UTC'" "$@" >>"$work/data/postgresql.conf"
	(cd "$work" && as_server_user env ${server_preload:+"LD_PRELOAD=$server_preload"} \
		pg_ctl -s -D data -l server.log -w start) ||
		{ cat "$work/server.log" >&2 && return 1; }
}
