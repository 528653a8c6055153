# A team's server. docs/deployment.md says how to use it.
name: rcm-planner

x-rcm: &rcm
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  environment:
    DATABASE_URL: postgres://rcm:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, of letters and digits}@postgres:5432/rcm
    REDIS_URL: redis://:${REDIS_PASSWORD:?Set REDIS_PASSWORD, of letters and digits}@redis:6379/0
    RCM_SECRET_KEY: ${RCM_SECRET_KEY:?Set RCM_SECRET_KEY, of 50 or more random characters}
    RCM_ALLOWED_HOSTS: ${RCM_ALLOWED_HOSTS:-localhost}
    RCM_HTTPS: ${RCM_HTTPS:-off}
    RCM_TRUSTED_PROXY: ${RCM_TRUSTED_PROXY:-}
    RCM_TIME_ZONE: ${RCM_TIME_ZONE:-UTC}
    EMAIL_URL: ${EMAIL_URL:-}
    RCM_EMAIL_FROM: ${RCM_EMAIL_FROM:-rcm-planner@localhost}
    RCM_JOB_SECONDS: ${RCM_JOB_SECONDS:-3600}
    RCM_JOB_MEMORY_MB: ${RCM_JOB_MEMORY_MB:-4608}
    RCM_JOB_SILENCE_SECONDS: ${RCM_JOB_SILENCE_SECONDS:-40}
    RCM_LOG_LEVEL: ${RCM_LOG_LEVEL:-WARNING}
  depends_on:
    prepare:
      condition: service_completed_successfully

x-reaches-servers: &reaches-servers
  test: ["CMD", "rcm", "health"]
  interval: 60s
  timeout: 30s

services:
  prepare:
    <<: *rcm
    command: ["rcm", "prepare"]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy
      redis:
        condition: service_healthy

  web:
    <<: *rcm
    command: ["rcm", "web", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "${RCM_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *rcm
    command: ["rcm", "worker"]
    deploy:
      replicas: ${RCM_WORKERS:-2}
    healthcheck: *reaches-servers

  sweeper:
    <<: *rcm
    command: ["rcm", "sweeper"]
    healthcheck: *reaches-servers

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_DB: rcm
      POSTGRES_USER: rcm
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "rcm"]
      interval: 5s
      retries: 20

  # It needs no volume: a job's row is the truth, and the sweeper sends a lost message again.
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--requirepass", "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 20

volumes:
  data:
  postgres:
