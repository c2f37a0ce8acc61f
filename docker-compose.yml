name: quakescore

x-quakescore: &quakescore
  build: .
  init: true
  environment:
    QUAKESCORE_DATABASE_URL: postgresql://quakescore@postgres/quakescore
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    QUAKESCORE_BROKER_URL: redis://redis:6379/0
    QUAKESCORE_ADMIN_KEY: ${QUAKESCORE_ADMIN_KEY:?choose a long random admin key}
    # A proxy on the host reaches the container from the gateway of a private network.
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1,10.0.0.0/8,172.16.0.0/12,192.168.0.0/16}
    # From the shell or from .env. An empty one has its default.
    QUAKESCORE_ROOT_PATH: ${QUAKESCORE_ROOT_PATH:-}
    QUAKESCORE_PUBLIC_READING: ${QUAKESCORE_PUBLIC_READING:-}
    QUAKESCORE_SESSION_HOURS: ${QUAKESCORE_SESSION_HOURS:-}
    QUAKESCORE_CORS_ORIGINS: ${QUAKESCORE_CORS_ORIGINS:-}
    QUAKESCORE_WORKERS: ${QUAKESCORE_WORKERS:-}
    QUAKESCORE_THREADS: ${QUAKESCORE_THREADS:-}
    QUAKESCORE_LEASE_SECONDS: ${QUAKESCORE_LEASE_SECONDS:-}
    QUAKESCORE_MAX_ATTEMPTS: ${QUAKESCORE_MAX_ATTEMPTS:-}
    QUAKESCORE_JOB_SECONDS: ${QUAKESCORE_JOB_SECONDS:-}
    QUAKESCORE_LOG_LEVEL: ${QUAKESCORE_LOG_LEVEL:-}
    QUAKESCORE_REQUESTS_PER_MINUTE: ${QUAKESCORE_REQUESTS_PER_MINUTE:-}
    QUAKESCORE_MAX_QUEUED_JOBS: ${QUAKESCORE_MAX_QUEUED_JOBS:-}
    QUAKESCORE_MAX_STORAGE_BYTES: ${QUAKESCORE_MAX_STORAGE_BYTES:-}
    QUAKESCORE_MAX_UPLOAD_BYTES: ${QUAKESCORE_MAX_UPLOAD_BYTES:-}
    QUAKESCORE_MAX_UNPACKED_BYTES: ${QUAKESCORE_MAX_UNPACKED_BYTES:-}
    QUAKESCORE_MAX_BINS: ${QUAKESCORE_MAX_BINS:-}
    QUAKESCORE_MAX_EVENTS: ${QUAKESCORE_MAX_EVENTS:-}
    QUAKESCORE_FDSN_SOURCES: ${QUAKESCORE_FDSN_SOURCES:-}
    QUAKESCORE_MIN_REFRESH_HOURS: ${QUAKESCORE_MIN_REFRESH_HOURS:-}

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  api:
    <<: *quakescore
    command: ["quakescore", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports: ["127.0.0.1:8000:8000"]
    depends_on: *after-migration
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/ready')"]
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *quakescore
    command: ["quakescore", "worker"]
    depends_on: *after-migration
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "quakescore", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  migrate:
    <<: *quakescore
    command: ["quakescore", "migrate"]
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:16
    shm_size: 512mb  # with the default of 64 MB, VACUUM fails as if the disk were full
    environment:
      POSTGRES_USER: quakescore
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "quakescore"]
      interval: 5s
      retries: 12

  # Holds only wake-up calls, so it needs no volume.
  redis:
    image: redis:7
    command: ["redis-server", "--save", ""]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  database:
