# shellcheck shell=bash
# Finds the tools that the tests need, and installs the missing ones from Debian's packages.

have() {
  command -v "$1" >/dev/null
}

die() {
  echo "error: $*" >&2
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_install() {
  (($# > 0)) || return 0
  have apt-get || die "install these first (the names are Debian's): $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# Prints the folder of PostgreSQL's server programs, which Debian keeps off the PATH.
postgres_bin() {
  local initdb
  initdb=$(command -v initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort -V | tail -n 1)
  [[ -n $initdb ]] && dirname "$initdb"
}

install_stores() {
  local missing=()
  postgres_bin >/dev/null || missing+=(postgresql)
  have psql || missing+=(postgresql-client)
  have redis-server || missing+=(redis-server)
  apt_install "${missing[@]}"
}

install_test_tools() {
  have cargo || die "install Rust first: https://rustup.rs"
  install_stores

  local missing=()
  have cc || missing+=(build-essential)
  have "${CHROMIUM:-chromium}" || missing+=(chromium)
  have shellcheck || missing+=(shellcheck)
  have openssl || missing+=(openssl)
  have pgrep || missing+=(procps)
  have node || missing+=(nodejs)
  have npm || missing+=(npm)
  apt_install "${missing[@]}"

  local oldest=v20.19.0
  printf '%s\n' "$oldest" "$(node --version)" | sort -V -C ||
    die "the tests need Node.js $oldest or later, which Debian has from release 13; found $(node --version)"
}

# Puts promtool and the tools from PyPI in the folder $1/bin, and installs the rest from Debian's packages.
install_packaging_tools() {
  local tools=$1 requirements=tests/packaging/requirements.txt missing=()
  have dpkg-shlibdeps || missing+=(dpkg-dev)
  have systemd-analyze || missing+=(systemd)
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  apt_install "${missing[@]}"

  if ! cmp -s "$requirements" "$tools/requirements.txt"; then
    python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements"
    cp "$requirements" "$tools"
  fi
  have promtool || [[ -x $tools/bin/promtool ]] || unpack_promtool "$tools"
}

# Installing the package would start a Prometheus server. From Debian 13, promtool has a package of its own.
unpack_promtool() (
  cd "$1" || exit
  as_root apt-get update -qq
  apt-get download -qq promtool 2>/dev/null || apt-get download -qq prometheus
  dpkg-deb --fsys-tarfile prom*.deb | tar --extract --strip-components=2 ./usr/bin/promtool
  rm prom*.deb
)
