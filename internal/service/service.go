// Package service is the monitor's daemon: it connects the Kafka consumer to the
// commit sequence, waits out the brokers' failures, and says how it stands.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/delivery"
	"github.com/tailwatch/tailwatch/internal/metrics"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/secure"
	"github.com/tailwatch/tailwatch/internal/store"
	"github.com/tailwatch/tailwatch/state"
)

// Options configure a Service.
type Options struct {
	// Config must name both brokers.
	Config *config.Config
	Log    *slog.Logger
	// Registerer may be nil.
	Registerer prometheus.Registerer
	// AcceptStateLoss lets the monitor start with an empty bucket beside a stream
	// that has events.
	AcceptStateLoss bool
}

// Service is one monitor.
type Service struct {
	Options
	fingerprint string
	metrics     *metrics.Metrics

	// Set by Run.
	js      jetstream.JetStream
	whyDown func() error
	denials *natsconn.Denials
	stream  *alerts.Stream
	bucket  *state.Bucket
	store   *store.Store

	// member is nil while the monitor is outside its group.
	member atomic.Pointer[member]
	// Why NATS cannot be reached, and why it does not take a batch.
	unreachable, refusing trouble
}

// New returns a Service that does nothing until Run is called.
func New(options Options) *Service {
	s := &Service{Options: options, fingerprint: options.Config.Fingerprint(), metrics: metrics.New(options.Registerer)}
	s.unreachable.log, s.refusing.log = options.Log, options.Log
	if options.Registerer != nil {
		options.Registerer.MustRegister(metrics.Gauges(s.status))
	}
	return s
}

// Run monitors until ctx ends, and then returns nil. It waits for brokers that
// are down, and returns an error only for what a person must mend.
func (s *Service) Run(ctx context.Context) (err error) {
	if s.js, s.whyDown, err = secure.AwaitNATS(s.Config.NATS); err != nil {
		return err
	}
	defer s.js.Conn().Close()
	s.denials = natsconn.HearDenials(s.js.Conn())
	s.stream = alerts.NewStream(s.js, s.Config.NATS.Stream, s.Config.NATS.Prefix)
	s.bucket = state.New(s.js, s.Config.NATS.Bucket)
	s.store = store.New(s.bucket)

	err = s.serve(ctx)
	if errors.Is(err, delivery.ErrSuperseded) {
		// Exiting would get this process restarted, and taken for a rollback.
		s.unreachable.set(fmt.Errorf("%w, so this monitor has left the group and stands by: "+
			"restart it with the new configuration; to go back to its own, stop the others first, or give it a new `revision`", err))
		<-ctx.Done()
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// Ready returns nil while the monitor is doing its work, or else why it is not.
// Anyone may read the reason, so it holds no secret and names no series.
func (s *Service) Ready() error {
	if err := s.unreachable.get(); err != nil {
		return err
	}
	m := s.member.Load()
	if m == nil {
		return errors.New("not yet connected to the brokers")
	}
	if err := s.connection(); err != nil {
		return err
	}
	if err := s.refusing.get(); err != nil {
		return fmt.Errorf("NATS does not take the monitor's work: %w", natsconn.Explain(rootCause(err)))
	}
	return m.consumer.Err()
}

// rootCause drops what was being done, and to which series.
func rootCause(err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		causes := joined.Unwrap()
		return rootCause(causes[len(causes)-1])
	}
	if cause := errors.Unwrap(err); cause != nil {
		return rootCause(cause)
	}
	return err
}

// connection says why there is no connection to NATS, if there is none.
func (s *Service) connection() error {
	if s.js.Conn().IsConnected() {
		return nil
	}
	return fmt.Errorf("NATS at %s is unreachable: %w", config.RedactURL(s.Config.NATS.URL), s.whyDown())
}

func (s *Service) status() (status metrics.Status) {
	if m := s.member.Load(); m != nil {
		status = m.courier.Status(time.Now())
		status.Lag = m.consumer.Lag()
	}
	status.Ready = s.Ready() == nil
	return status
}
