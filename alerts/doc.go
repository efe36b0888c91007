// Package alerts puts events into a JetStream stream exactly once and in order
// per series, and reads them back.
package alerts
