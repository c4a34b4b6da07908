# shellcheck shell=bash
# Starts and stops throwaway PostgreSQL and Redis servers, each in a temporary folder.

postgres_dir=
postgres_ctl=
redis_dir=
redis_pid=

# Bash cannot bind a socket, and every Debian system has this much of Perl.
free_port() {
  perl -MIO::Socket::INET -e 'print IO::Socket::INET->new(LocalAddr => "127.0.0.1", Listen => 1)->sockport'
}

# PostgreSQL refuses to run as root, and complains of a working folder that it cannot read.
as_postgres_owner() (
  cd "$postgres_dir" || exit
  if ((EUID == 0)); then runuser -u nobody -- "$@"; else "$@"; fi
)

fail_with_log() {
  cat "$2" >&2
  echo "error: $1 did not start" >&2
  exit 1
}

# Takes the folder of the server programs, and `on` if commits must reach the disk. Exports DOORWARD_TEST_POSTGRES.
start_postgres() {
  local bin=$1 durable=${2:-off} port password
  port=$(free_port)
  # A superuser can run programs, so the machine's other users must be kept out.
  password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')

  postgres_ctl=$bin/pg_ctl
  postgres_dir=$(mktemp -d -t doorward-postgres.XXXXXX)
  echo "$password" >"$postgres_dir/password"
  if ((EUID == 0)); then chown -R nobody "$postgres_dir"; fi

  # Not SCRAM: its key derivation is slow in an unoptimised client, at every connection.
  as_postgres_owner "$bin/initdb" --pgdata=data --username=postgres --auth=password --pwfile=password \
    --encoding=UTF8 --locale=C.UTF-8 --no-sync >/dev/null
  cat >>"$postgres_dir/data/postgresql.conf" <<CONF
listen_addresses = '127.0.0.1'
port = $port
unix_socket_directories = ''
max_connections = 300
fsync = $durable
full_page_writes = $durable
CONF
  as_postgres_owner "$postgres_ctl" start --pgdata=data --log=log --wait --silent ||
    fail_with_log PostgreSQL "$postgres_dir/log"
  export DOORWARD_TEST_POSTGRES="postgres://postgres:$password@127.0.0.1:$port/postgres"
}

# Exports DOORWARD_TEST_REDIS.
start_redis() {
  local port deadline=$((SECONDS + 30))
  port=$(free_port)
  redis_dir=$(mktemp -d -t doorward-redis.XXXXXX)
  redis-server --bind 127.0.0.1 --port "$port" --dir "$redis_dir" --save '' >"$redis_dir/log" 2>&1 &
  redis_pid=$!
  until grep -qs 'Ready to accept connections' "$redis_dir/log"; do
    if ((SECONDS > deadline)) || ! kill -0 "$redis_pid" 2>/dev/null; then
      fail_with_log Redis "$redis_dir/log"
    fi
    sleep 0.1
  done
  export DOORWARD_TEST_REDIS="redis://127.0.0.1:$port"
}

# Safe at any point of a start, and goes on past a server that has already gone.
stop_stores() {
  if [[ -n $redis_pid ]] && kill "$redis_pid" 2>/dev/null; then
    wait "$redis_pid" || true
  fi
  if [[ -n $postgres_dir && -f $postgres_dir/data/postmaster.pid ]]; then
    as_postgres_owner "$postgres_ctl" stop --pgdata=data --mode=immediate --silent || true
  fi
  rm -rf ${postgres_dir:+"$postgres_dir"} ${redis_dir:+"$redis_dir"}
}
