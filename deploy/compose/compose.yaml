# Tailwatch with Kafka, NATS and Prometheus, on one machine:
#
#   export TAILWATCH_HTTP_TOKEN=$(openssl rand -hex 32)
#   docker compose up --build
#
# The brokers have no replicas and ask for no password, so every port is published
# on loopback only.
name: tailwatch

services:
  monitor:
    build: ../..
    image: tailwatch:devel
    pull_policy: build
    environment:
      TAILWATCH_CONFIG: /etc/tailwatch/tailwatch.yaml
      GOMEMLIMIT: 920MiB
    volumes: ["./tailwatch.yaml:/etc/tailwatch/tailwatch.yaml:ro"]
    secrets: [http_token]
    ports: ["127.0.0.1:8080:8080"]
    mem_limit: 1g
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # It waits for the brokers and the topic by itself.
    depends_on: [kafka, nats, topic]

  kafka:
    image: &kafka apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    volumes: ["kafka:/var/lib/kafka/data"]
    ports: ["127.0.0.1:9092:9092"]
    restart: unless-stopped

  # Creates the topic, with 30 days' retention, and ends.
  topic:
    image: *kafka
    command: >-
      /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092
      --create --if-not-exists --topic prices --partitions 6 --config retention.ms=2592000000
    restart: on-failure
    depends_on: [kafka]

  nats:
    image: nats:2.15.3
    command: [--config, /etc/nats/nats.conf]
    volumes: ["./nats.conf:/etc/nats/nats.conf:ro", "nats:/data"]
    ports: ["127.0.0.1:4222:4222"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../helm/tailwatch/files/rules.yaml:/etc/prometheus/rules.yaml:ro
      - prometheus:/prometheus
    secrets: [http_token]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

secrets:
  http_token:
    environment: TAILWATCH_HTTP_TOKEN

volumes:
  kafka:
  nats:
  prometheus:
