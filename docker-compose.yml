# Set POSTGRES_PASSWORD (letters and digits) in the environment or in .env, then: docker compose up
x-cfpweb: &cfpweb
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://cfpweb:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/cfpweb
    REDIS_URL: redis://redis/0
    CFPWEB_ALLOWED_HOSTS: ${CFPWEB_ALLOWED_HOSTS:-}
    CFPWEB_HTTPS: ${CFPWEB_HTTPS:-0}
    # A proxy on the host reaches the published port from the network's gateway, not from 127.0.0.1.
    CFPWEB_PROXY: ${CFPWEB_NETWORK:-172.30.67}.1,${CFPWEB_PROXY:-}
    CFPWEB_PUBLIC_URL: ${CFPWEB_PUBLIC_URL:-}
    CFPWEB_SMTP_HOST: ${CFPWEB_SMTP_HOST:-}
    CFPWEB_SMTP_PORT: ${CFPWEB_SMTP_PORT:-}
    CFPWEB_SMTP_SECURITY: ${CFPWEB_SMTP_SECURITY:-}
    CFPWEB_SMTP_USER: ${CFPWEB_SMTP_USER:-}
    CFPWEB_SMTP_PASSWORD: ${CFPWEB_SMTP_PASSWORD:-}
    CFPWEB_MAIL_FROM: ${CFPWEB_MAIL_FROM:-}
    CFPWEB_SECRET_KEY: ${CFPWEB_SECRET_KEY:-}
    CFPWEB_TIME_ZONE: ${CFPWEB_TIME_ZONE:-}
    CFPWEB_LOG_LEVEL: ${CFPWEB_LOG_LEVEL:-}
    CFPWEB_JOB_SILENCE: ${CFPWEB_JOB_SILENCE:-}
    CFPWEB_JOB_LIMIT: ${CFPWEB_JOB_LIMIT:-}
    CFPWEB_RULES_DIR: /rules
  volumes:
    - data:/data
    - backups:/backups
    - ${CFPWEB_RULES_DIR:-rules}:/rules # The host's folder if one is named, or else an empty volume.

services:
  web:
    <<: *cfpweb
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/health/')"]
      interval: 10s
      start_period: 60s
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
  worker:
    <<: *cfpweb
    command: [cfpweb, worker]
    stop_grace_period: 1m # To finish a report.
    healthcheck:
      test: [CMD, cfpweb, worker, --ping]
      interval: 60s
      start_period: 60s
    depends_on:
      web: {condition: service_healthy} # It has migrated the database by then.
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: cfpweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, localhost, -U, cfpweb]
      interval: 5s
  redis:
    image: redis:7
    command: [redis-server, --save, ""] # It needs no volume: jobs are in the database.
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

networks:
  default:
    ipam: # Fixed, so that the gateway's address is known.
      config:
        - subnet: ${CFPWEB_NETWORK:-172.30.67}.0/24
          gateway: ${CFPWEB_NETWORK:-172.30.67}.1

volumes:
  data:
  backups:
  rules:
  postgres:
