// Package pipeline measures the built monitor from Kafka to NATS, on embedded
// brokers that sync every write. `make bench-pipeline` runs it.
package pipeline
