# Doorward on PostgreSQL and Redis, to try on one machine: http://localhost:8080, with its mail at http://localhost:8025.
# `docker compose logs doorward` shows the link that makes the first admin. For production, see docs/deployment.md.

services:
  doorward:
    build: .
    environment:
      DOORWARD_SERVER__ISSUER: http://localhost:8080
      DOORWARD_DATABASE__URL: postgres://doorward:${POSTGRES_PASSWORD:-doorward}@postgres:5432/doorward
      DOORWARD_REDIS__URL: redis://redis:6379
      DOORWARD_AUTH__EMAIL__SMTP_HOST: mailpit
      DOORWARD_AUTH__EMAIL__SMTP_PORT: "1025"
      DOORWARD_AUTH__EMAIL__SMTP_TLS: none
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      # Holds the master key, without which the database is of no use.
      - doorward:/var/lib/doorward
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy
      mailpit:
        condition: service_started
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Requests in flight get 25 seconds.
    stop_grace_period: 30s

  postgres:
    image: postgres:17-alpine
    environment:
      POSTGRES_USER: doorward
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-doorward}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=doorward]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
    restart: unless-stopped

  mailpit:
    image: axllent/mailpit:latest
    ports:
      - 127.0.0.1:8025:8025
    restart: unless-stopped

volumes:
  doorward:
  postgres:
