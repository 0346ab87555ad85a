# shellcheck shell=bash
# Installs missing Debian or Ubuntu packages without creating, starting or restarting a cluster.

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

has_package() {
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

refresh_package_lists() {
	[ -n "${lists_refreshed:-}" ] || as_root apt-get update -qq >&2
	lists_refreshed=yes
}

# The server's package would create a cluster and start it. Two files forbid that meanwhile.
install_quietly() (
	local no_cluster=/etc/postgresql-common/createcluster.d/opst-install.conf
	local no_start=/usr/sbin/policy-rc.d
	made=("$no_cluster")
	trap 'as_root rm -f "${made[@]}"' EXIT
	as_root mkdir -p "${no_cluster%/*}"
	echo 'create_main_cluster = false' | as_root tee "$no_cluster" >/dev/null
	if [ ! -e "$no_start" ]; then
		made+=("$no_start")
		printf '#!/bin/sh\nexit 101\n' | as_root tee "$no_start" >/dev/null
		as_root chmod +x "$no_start"
	fi
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y -qq --no-install-recommends "$@" >/dev/null
)

need_packages() {
	local package missing=()
	command -v dpkg-query >/dev/null || return 0
	for package; do
		has_package "$package" || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	echo "Installing ${missing[*]}" >&2
	refresh_package_lists
	if [[ $(pg_lsclusters 2>/dev/null) == *online* ]] &&
		apt-get install -s --no-install-recommends "${missing[@]}" |
		grep -E '^Inst postgresql-[0-9]+ \[' >&2; then
		echo "That would upgrade a PostgreSQL server that is running. When it suits you, run:" >&2
		echo "  sudo apt-get install ${missing[*]}" >&2
		return 1
	fi
	install_quietly "${missing[@]}"
}

# Sets PG_CONFIG to a full path: the caller's choice, else the machine's server, else a new one.
need_postgres() {
	local major
	need_packages gcc make libc6-dev
	if [ "${PG_CONFIG:-pg_config}" = pg_config ]; then
		PG_CONFIG=$(command -v pg_config || true)
		if [[ $PG_CONFIG =~ ^(/usr)?/bin/|^$ ]]; then
			major=$(compgen -G '/usr/lib/postgresql/*/bin/postgres' | cut -d/ -f5 | sort -n |
				awk '$1 >= 15' | tail -n 1 || true)
			if [ -z "$major" ]; then
				refresh_package_lists
				major=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-//p')
			fi
			if [ "${major:-0}" -lt 15 ]; then
				echo "opst needs PostgreSQL 15 or later. Install one and set PG_CONFIG." >&2
				return 1
			fi
			need_packages "postgresql-$major" "postgresql-server-dev-$major"
			PG_CONFIG=/usr/lib/postgresql/$major/bin/pg_config
		fi
	fi
	PG_CONFIG=$(command -v "$PG_CONFIG")
	pg_major=$("$PG_CONFIG" --version | sed -E 's/^[^0-9]*([0-9]+).*/\1/')
	export PG_CONFIG pg_major
}
