// Package deploytest checks the chart, the Dockerfile, the compose file, the alert
// rules and the platforms of the archives, with no cluster or container engine. It
// is in the tools module to keep Kubernetes out of the product's. `make deploy-test`
// fetches helm and promtool, and runs it.
package deploytest
