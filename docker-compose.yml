# docker compose up --detach                          the service, on http://localhost:8000/
# docker compose run --rm manage token create NAME    any command
# docker compose run --rm test                        the tests, on MariaDB
#
# Variables can be set in a file named .env. See docs/source/installation.rst.

x-service: &service
  build:
    context: .
    target: app
    args: &build-arguments
      IMAGE_PREFIX: ${IMAGE_PREFIX:-}
  environment:
    DATABASE_URL: &database-url mysql://premis:${DATABASE_PASSWORD:-premis}@db/premis
    PREMIS_ALLOWED_HOSTS: ${PREMIS_ALLOWED_HOSTS:-}
    PREMIS_DATABASE_TIME_ZONE: ${PREMIS_DATABASE_TIME_ZONE:-}
    PREMIS_DEFAULT_FROM_EMAIL: ${PREMIS_DEFAULT_FROM_EMAIL:-}
    PREMIS_EMAIL_HOST: ${PREMIS_EMAIL_HOST:-}
    PREMIS_EMAIL_HOST_PASSWORD: ${PREMIS_EMAIL_HOST_PASSWORD:-}
    PREMIS_EMAIL_HOST_USER: ${PREMIS_EMAIL_HOST_USER:-}
    PREMIS_EMAIL_PORT: ${PREMIS_EMAIL_PORT:-}
    PREMIS_EMAIL_USE_SSL: ${PREMIS_EMAIL_USE_SSL:-}
    PREMIS_EMAIL_USE_TLS: ${PREMIS_EMAIL_USE_TLS:-}
    PREMIS_HTTPS: ${PREMIS_HTTPS:-}
    PREMIS_READ_ACCESS: ${PREMIS_READ_ACCESS:-}
    PREMIS_SITE_URL: ${PREMIS_SITE_URL:-}
    PREMIS_TIME_ZONE: ${PREMIS_TIME_ZONE:-}
    PREMIS_TRUSTED_PROXIES: ${PREMIS_TRUSTED_PROXIES:-}
    PREMIS_URL_PREFIX: ${PREMIS_URL_PREFIX:-}
    PREMIS_TEAMS_URL: ${PREMIS_TEAMS_URL:-}
    PREMIS_WEBHOOK_URL: ${PREMIS_WEBHOOK_URL:-}
    PREMIS_WRITE_ACCESS: ${PREMIS_WRITE_ACCESS:-token}
  volumes:
    - data:/data
  networks: [default, database]
  depends_on: &database-is-up
    db:
      condition: service_healthy

services:
  db:
    image: ${IMAGE_PREFIX:-}mariadb:10.11
    command:
      - --character-set-server=utf8mb4
      - --collation-server=utf8mb4_unicode_ci
      - --max-allowed-packet=64M
    environment:
      MARIADB_DATABASE: premis
      MARIADB_USER: premis
      MARIADB_PASSWORD: ${DATABASE_PASSWORD:-premis}
      MARIADB_RANDOM_ROOT_PASSWORD: "1"
      MARIADB_ROOT_HOST: localhost
    volumes:
      - database:/var/lib/mysql
      - ./tools/allow-test-databases.sql:/docker-entrypoint-initdb.d/tests.sql:ro,z
    networks: [database]
    healthcheck:
      test: [CMD, healthcheck.sh, --connect, --innodb_initialized]
      interval: 5s
      timeout: 5s
      retries: 30
    restart: unless-stopped

  app:
    <<: *service
    ports:
      - ${LISTEN_ADDRESS:-127.0.0.1}:8000:8000
    # A little longer than the service itself waits for the requests in hand.
    stop_grace_period: 70s
    restart: unless-stopped

  manage:
    <<: *service
    profiles: [tools]
    command: [--help]
    healthcheck:
      disable: true

  test:
    build:
      context: .
      target: test
      args: *build-arguments
    profiles: [tools]
    environment:
      DATABASE_URL: *database-url
    networks: [default, database]
    depends_on: *database-is-up

networks:
  default:
  # The database publishes no port, and no other machine has a route to it.
  database:
    internal: true

volumes:
  data:
  database:
