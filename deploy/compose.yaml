# Two relays and PostgreSQL. Put POSTGRES_PASSWORD and the variables of relay.yaml in a .env beside this file, then:
#   docker compose up --build
# Have your TLS proxy spread requests over ports 3978 and 3979, and check each at /readyz.
name: directline-relay

x-relay: &relay
  build: ..
  env_file: .env
  environment:
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
  volumes:
    - ./relay.yaml:/etc/directline-relay/relay.yaml:ro
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  # Time to finish the calls in flight.
  stop_grace_period: 40s

services:
  relay-1:
    <<: *relay
    ports: ['127.0.0.1:3978:3978']

  relay-2:
    <<: *relay
    ports: ['127.0.0.1:3979:3978']

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: relay
      POSTGRES_DB: relay
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new database listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=relay]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:
