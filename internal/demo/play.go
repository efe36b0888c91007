package demo

import (
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/alerts"
	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/natsconn"
	"github.com/tailwatch/tailwatch/internal/render"
)

// Config returns the demo's configuration, without brokers.
func Config(flags ...config.Override) (*config.Config, error) {
	return config.Parse([]byte("defaults: {side: both, exposure: 1e7, currency: EUR, calendar: target}"), flags...)
}

var errComplete = errors.New("every series has reached its last price")

// Play sends the prices to a running monitor's Kafka, and reports what comes out
// of its NATS, as any other producer and subscriber would.
func Play(ctx context.Context, cfg *config.Config, out, notes io.Writer) error {
	prices, err := Prices()
	if err != nil {
		return err
	}
	js, err := natsconn.Connect(cfg.NATS.URL)
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	// The monitor does the same; whichever comes first lets the other go on.
	if _, err := alerts.NewStream(js, cfg.NATS.Stream, cfg.NATS.Prefix).Ensure(ctx, cfg.NATS.Replicas, cfg.NATS.MaxAge); err != nil {
		return err
	}
	report := newReport(prices, out)
	_, _ = fmt.Fprintf(notes, "Streaming %s through Kafka and NATS (source: European Central Bank).\n"+
		"Backfill up to 2014, live from 2015; both sides of 10,000,000 EUR each; model %s at 99%%.\n\n",
		render.Count(len(prices), "euro reference rate"), cfg.Defaults.Models[0])

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		producer := consumers.NewProducer(consumers.Config{Brokers: cfg.Kafka.Brokers, Topic: cfg.Kafka.Topic})
		return errors.Join(producer.Send(ctx, prices), producer.Close())
	})
	group.Go(func() error {
		return alerts.Subscribe(ctx, js, alerts.Subscription{
			Stream: cfg.NATS.Stream, Prefix: cfg.NATS.Prefix, FromStart: true,
			Kinds: []events.Kind{events.KindViolation, events.KindZone, events.KindCapital},
		}, report.take)
	})
	if err := group.Wait(); !errors.Is(err, errComplete) {
		return err
	}
	return report.summarise()
}
