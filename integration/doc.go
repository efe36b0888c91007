// Package integration tests the built monitor against Apache Kafka: with clients
// from other projects at both ends, and, on Linux, in groups on a NATS cluster
// while processes are killed and frozen. `make integration` runs the tests that
// have the build tag "integration" and a name that starts TestIntegration.
package integration
