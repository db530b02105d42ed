# A hosted birddash, for a TLS proxy on the same machine to pass requests to. See docs/hosting.md.
name: birddash

x-service: &service
  restart: unless-stopped
  logging:
    driver: local  # it rotates, so logs cannot fill the disk

x-birddash: &birddash
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  env_file: .env  # any BIRDDASH_* setting
  volumes: ["web:/data"]  # one for both: jobs need the species tables, and all must count the same calls for weather
  environment:
    BIRDDASH_DATABASE_URL: postgresql://birddash@postgres:5432/birddash
    PGPASSWORD: ${POSTGRES_PASSWORD:?put a long random password in .env}
    BIRDDASH_REDIS_URL: redis://redis:6379/0
    BIRDDASH_PUBLIC_URL: ${BIRDDASH_PUBLIC_URL:?put the address that people will use in .env}
    BIRDDASH_PROXIES: ${BIRDDASH_PROXIES:-1}
    BIRDDASH_START_WORKER: "false"
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}

services:
  web:
    <<: *birddash
    ports: ["127.0.0.1:8000:8000"]

  worker:
    <<: *birddash
    command: [birddash, worker]
    cpu_shares: 128  # an eighth of the others' weight, so that a fit does not slow the pages
    healthcheck: {disable: true}  # the image's check asks the web server

  postgres:
    <<: *service
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: birddash
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a long random password in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=birddash]
      interval: 5s
      retries: 24

  # It holds only what can be made again, and so writes nothing to disk.
  redis:
    <<: *service
    image: redis:7-bookworm
    command: [redis-server, --save, "", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  postgres:
  web:
