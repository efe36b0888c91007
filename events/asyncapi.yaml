asyncapi: 3.0.0
info:
  title: Tailwatch
  version: "1"
  description: >-
    Tailwatch reads end-of-day prices from a Kafka topic, and publishes CloudEvents to a NATS JetStream stream, each
    exactly once and in order for its series. The addresses are the defaults: kafka.topic changes the topic, and
    nats.prefix the first token of each subject. Later releases may add fields and kinds.
  license: {name: Apache 2.0}
defaultContentType: application/json

servers:
  kafka: {host: "127.0.0.1:9092", protocol: kafka}
  nats: {host: "127.0.0.1:4222", protocol: nats, description: The stream RISK keeps every event.}

channels:
  prices:
    address: prices
    servers: [{$ref: "#/servers/kafka"}]
    messages:
      price:
        payload: {$ref: ../market/schemas/price.json}
        bindings:
          kafka:
            key: {type: string, description: "The series' name, which keeps its prices in order on one partition."}
        examples:
          - payload: {series: EURCHF, date: "2015-01-15", close: 1.028}
          - payload: {series: rates-desk, date: "2015-01-15", pnl: -420000, var: {"0.99": 1100000}}
  quality:
    address: risk.quality.{series}.{model}
    servers: &nats [{$ref: "#/servers/nats"}]
    parameters: &tokens
      series: {$ref: "#/components/parameters/series"}
      model: {$ref: "#/components/parameters/model"}
    messages:
      quality: {payload: {$ref: schemas/quality.json}}
  restatement:
    address: risk.restatement.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      restatement: {payload: {$ref: schemas/restatement.json}}
  violation:
    address: risk.violation.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      violation: {payload: {$ref: schemas/violation.json}}
  zone:
    address: risk.zone.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      zone: {payload: {$ref: schemas/zone.json}}
  health:
    address: risk.health.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      health: {payload: {$ref: schemas/health.json}}
  backtest:
    address: risk.backtest.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      backtest: {payload: {$ref: schemas/backtest.json}}
  refit:
    address: risk.refit.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      refit: {payload: {$ref: schemas/refit.json}}
  forecast:
    address: risk.forecast.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      forecast: {payload: {$ref: schemas/forecast.json}}
  capital:
    address: risk.capital.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      capital: {payload: {$ref: schemas/capital.json}}
  limit:
    address: risk.limit.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      limit: {payload: {$ref: schemas/limit.json}}
  rejected:
    address: risk.rejected.{series}.{model}
    servers: *nats
    parameters: *tokens
    messages:
      rejected: {payload: {$ref: schemas/rejected.json}}

operations:
  receivePrice: {action: receive, channel: {$ref: "#/channels/prices"}}
  sendQuality: {action: send, channel: {$ref: "#/channels/quality"}}
  sendRestatement: {action: send, channel: {$ref: "#/channels/restatement"}}
  sendViolation: {action: send, channel: {$ref: "#/channels/violation"}}
  sendZone: {action: send, channel: {$ref: "#/channels/zone"}}
  sendHealth: {action: send, channel: {$ref: "#/channels/health"}}
  sendBacktest: {action: send, channel: {$ref: "#/channels/backtest"}}
  sendRefit: {action: send, channel: {$ref: "#/channels/refit"}}
  sendForecast: {action: send, channel: {$ref: "#/channels/forecast"}}
  sendCapital: {action: send, channel: {$ref: "#/channels/capital"}}
  sendLimit: {action: send, channel: {$ref: "#/channels/limit"}}
  sendRejected: {action: send, channel: {$ref: "#/channels/rejected"}}

components:
  parameters:
    series:
      description: >-
        The series' name, in which each byte outside A-Z, a-z, 0-9 and - becomes _ and two upper-case hex digits.
        For a rejected record it is __pN, N being the partition.
      examples: [EURCHF, BRK_2EB]
    model:
      description: The model's name, written in the same way, or all for an event that is not about one model.
      examples: [gjr-evt, all]
