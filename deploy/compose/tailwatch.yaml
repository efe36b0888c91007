kafka: {brokers: ["kafka:19092"]}
nats: {url: "nats://nats:4222"}
http: {token_file: /run/secrets/http_token}
metrics: {max_series: 200}
# To fit the container's 1 GiB.
limits: {cached_series: 11000}
