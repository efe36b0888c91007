openapi: 3.0.3
info:
  title: Tailwatch
  version: "1"
  description: >
    Read-only. Any monitor answers for any series. Losses, VaR and ES are positive, in the unit of the series.
    Later releases may add fields.
security: [{bearer: []}, {basic: []}, {}]
paths:
  /api/v1/series:
    get:
      summary: List series, worst first
      parameters:
        - {name: q, in: query, description: "Part of a name, in any letter case", schema: {type: string}}
        - {name: only, in: query, schema: {type: string, enum: [red, yellow, green, waiting, violated, overdue, stopped]}}
        - {name: sort, in: query, schema: {type: string, default: zone, enum: [zone, series, exceptions, var, es, charge, last_date]}}
        - {name: reverse, in: query, schema: {type: boolean, default: false}}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 100}}
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [counts, total, series]
                properties:
                  counts: {$ref: "#/components/schemas/Counts"}
                  total: {type: integer, description: How many series match}
                  series: {type: array, items: {$ref: "#/components/schemas/Row"}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/series/{token}:
    get:
      summary: One series as it stands
      parameters: [{$ref: "#/components/parameters/token"}]
      responses:
        "200":
          description: Its row, and the figures of every model
          content:
            application/json:
              schema:
                type: object
                required: [series, token, days, last_date, zone, exceptions, var, es, charge, violated, overdue, stopped, tracks, forecasts]
                properties:
                  <<: &row
                    series: {type: string}
                    token: {type: string}
                    input: {type: string, description: "prices, returns, differences, yields or pnl"}
                    days: {type: integer}
                    last_date: {type: string, format: date, nullable: true}
                    model: {type: string, description: The primary model}
                    side: {$ref: "#/components/schemas/Side"}
                    zone: {$ref: "#/components/schemas/Zone"}
                    exceptions: {type: integer, description: Violations of the primary 99% VaR in the last 250 judged days}
                    var: {type: number, nullable: true, description: The primary one-day 99% VaR}
                    es: {type: number, nullable: true}
                    charge: {type: number, nullable: true}
                    currency: {type: string}
                    violated: {type: boolean, description: Whether the last day judged was a violation}
                    overdue: {type: boolean}
                    stopped: {type: boolean}
                    reason: {type: string, description: Why a figure is null}
                  tracks: {type: array, items: {$ref: "#/components/schemas/Track"}}
                  forecasts: {type: array, description: As in a forecast event, items: {type: object}}
                  capital: {type: object, description: "The data of a capital event, less series, date and seq"}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/series/{token}/history:
    get:
      summary: A series' days, with corrections applied
      parameters:
        - {$ref: "#/components/parameters/token"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {name: format, in: query, schema: {type: string, default: json, enum: [json, csv]}}
      responses:
        "200":
          description: Oldest first. A figure that a day lacks is left out
          content:
            application/json:
              schema:
                type: object
                required: [series, tracks, days]
                properties:
                  series: {type: string}
                  tracks: {type: array, items: {$ref: "#/components/schemas/Track"}}
                  days: {type: array, items: {$ref: "#/components/schemas/Day"}}
            text/csv:
              schema:
                type: string
                description: "A row for each day and track: date,series,model,level,side,loss,var,es,expectile,violation,exceptions,close,charge,loss_actual"
        default: {$ref: "#/components/responses/Error"}
  /api/v1/series/{token}/backtest:
    get:
      summary: The main tests of every model, on the days that all of them forecast
      parameters:
        - {$ref: "#/components/parameters/token"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
      responses:
        "200":
          description: As `monitor evaluate --json` gives them, with the tests that a verdict reads
          content:
            application/json:
              schema:
                type: object
                required: [results]
                properties:
                  results: {type: array, items: {$ref: "#/components/schemas/Result"}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/events:
    get:
      summary: Published events, newest first
      parameters:
        - {name: series, in: query, description: "A name, not a token", schema: {type: string}}
        - {name: type, in: query, description: "Kinds, with commas between them", schema: {type: string}, example: "violation,zone"}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: before, in: query, description: The value that the page before gave, schema: {type: integer, minimum: 0}}
      responses:
        "200":
          description: One page
          content:
            application/json:
              schema:
                type: object
                required: [events]
                properties:
                  events: {type: array, description: CloudEvents as they were published, items: {type: object}}
                  before: {type: integer, description: Set if there may be older ones}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: "Required if http.token is set; a request without it gets 401"}
    basic: {type: http, scheme: basic, description: "The token as the password, with any user name"}
  parameters:
    token:
      name: token
      in: path
      required: true
      description: The series' name, with each byte outside A-Z, a-z, 0-9 and - as _ and two upper-case hex digits
      schema: {type: string}
      example: BRK_2EB
    from: {name: from, in: query, schema: {type: string, format: date}}
    to: {name: to, in: query, schema: {type: string, format: date}}
  responses:
    Error:
      description: 400 for a bad parameter, 404 for an unknown series, and 503 while NATS or the series cannot be read
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: {type: string}
  schemas:
    Side: {type: string, enum: [long, short]}
    Zone: {type: string, nullable: true, enum: [green, yellow, red, null]}
    Counts:
      type: object
      description: Of all series. Waiting ones have no zone yet
      required: [series, red, yellow, green, waiting, violated, overdue, stopped]
      properties:
        series: {type: integer}
        red: {type: integer}
        yellow: {type: integer}
        green: {type: integer}
        waiting: {type: integer}
        violated: {type: integer}
        overdue: {type: integer}
        stopped: {type: integer}
    Row:
      type: object
      required: [series, token, days, last_date, zone, exceptions, var, es, charge, violated, overdue, stopped]
      properties: *row
    Track:
      type: object
      required: [model, primary, side, level]
      properties:
        model: {type: string}
        primary: {type: boolean}
        side: {$ref: "#/components/schemas/Side"}
        level: {type: number}
        exceptions: {type: integer, description: "Its count now; not in a history"}
    Day:
      type: object
      required: [date, trials]
      properties:
        date: {type: string, format: date}
        close: {type: number}
        return: {type: number}
        charge: {type: number, description: At this day's close}
        charge_rate: {type: number}
        trials:
          type: array
          description: For each track, the forecast that was made for this day
          items:
            type: object
            properties:
              loss: {type: number, description: "For a desk, the hypothetical one"}
              loss_actual: {type: number}
              var: {type: number}
              es: {type: number}
              expectile: {type: number}
              violation: {type: boolean}
              exceptions: {type: integer}
              fallback: {type: boolean}
        refits: {type: array, description: "The data of refit events, less series, date and seq", items: {type: object}}
    Test:
      type: object
      required: [statistic, p_value]
      properties:
        statistic: {type: number, nullable: true}
        p_value: {type: number, nullable: true}
        asymptotic_p_value: {type: number}
        method: {type: string}
        draws: {type: integer}
        zone: {$ref: "#/components/schemas/Zone"}
        reason: {type: string}
    Result:
      type: object
      required: [series, model, level, side, horizon, observations, violations, zone, tests, losses, rank, verdict]
      properties:
        series: {type: string}
        model: {type: string}
        level: {type: number}
        side: {$ref: "#/components/schemas/Side"}
        horizon: {type: integer}
        observations: {type: integer}
        violations: {type: integer, nullable: true}
        expected_violations: {type: number}
        es_violations: {type: integer, nullable: true}
        zone: {$ref: "#/components/schemas/Zone"}
        mean_var: {type: number, nullable: true}
        mean_es: {type: number, nullable: true}
        fallback_days: {type: integer}
        average_charge: {type: number, description: "Under Basel II, at today's exposure"}
        average_charge_rate: {type: number}
        desk:
          type: object
          description: A desk's counts, of which the greater decides the zone. A missing figure is a violation
          properties:
            observations: {type: integer}
            violations_hypothetical: {type: integer}
            violations_actual: {type: integer}
            missing_days: {type: integer}
        tests: {type: object, additionalProperties: {$ref: "#/components/schemas/Test"}}
        losses: {type: object, additionalProperties: {type: number, nullable: true}}
        rank: {type: integer, nullable: true}
        ranked_by: {type: string, description: The loss that decides the rank}
        diebold_mariano: {$ref: "#/components/schemas/Test"}
        verdict: {type: string}
        reason: {type: string}
