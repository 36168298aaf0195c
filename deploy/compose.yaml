# Grantor on PostgreSQL, for a proxy on the same host. See docs/containers.md.
name: grantor

services:
  grantor:
    build: ..
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    environment:
      GRANTOR_URL: ${GRANTOR_URL:-http://localhost:9000}
      GRANTOR_SECRET: ${GRANTOR_SECRET:?Make one with openssl rand -base64 32}
      GRANTOR_DATABASE_URL: postgres://grantor:${POSTGRES_PASSWORD:?Make one with openssl rand -hex 24}@postgres/grantor
      # A connection from the host arrives from the network's gateway.
      GRANTOR_TRUSTED_PROXIES: 172.30.90.1
    ports: ["127.0.0.1:9000:9000"]
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: grantor
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, grantor]
      interval: 2s
      retries: 30

networks:
  default:
    ipam:
      config: [{ subnet: 172.30.90.0/24, gateway: 172.30.90.1 }]

volumes:
  postgres:
