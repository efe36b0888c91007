// Package replay runs the engine with no brokers, and gives the events that the
// monitor would publish.
package replay

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/market"
)

// chunkSize is how many messages are computed, on all cores, before their
// events are written.
const chunkSize = 8192

// Run takes messages as one partition of a topic, stamped at a given time, and
// writes their events as JSON Lines in the messages' order.
func Run(ctx context.Context, config *config.Config, messages iter.Seq[pricefile.Message], stamped time.Time, out io.Writer) error {
	r := &run{config: config, stamped: stamped, series: map[string]*series{}, rejected: &series{name: events.PartitionSeries(0)}}
	for message := range messages {
		if err := r.add(message); err != nil {
			return err
		}
		if len(r.chunk) < chunkSize {
			continue
		}
		if err := r.flush(ctx, out); err != nil {
			return err
		}
	}
	return r.flush(ctx, out)
}

type run struct {
	config   *config.Config
	stamped  time.Time
	series   map[string]*series
	rejected *series
	offset   int64
	chunk    []*step
	// busy holds the series with steps in the chunk.
	busy []*series
}

type series struct {
	name   string
	seq    uint64
	engine *engine.Series
	steps  []*step
}

// step is one message and, once computed, its events.
type step struct {
	price market.Price
	lines []byte
}

func (r *run) add(message pricefile.Message) error {
	price, err := r.config.Kafka.Fields.DecodeAt(message.Key, message.Value, r.stamped)
	if err == nil && r.series[price.Series] == nil && len(r.series) >= r.config.Limits.MaxSeries {
		err = engine.TooManySeries(price.Series, r.config.Limits.MaxSeries)
	}
	next := &step{price: price}
	r.chunk, r.offset = append(r.chunk, next), r.offset+1
	if err != nil {
		return r.rejected.number(next, engine.Rejection(r.config.Kafka.Topic, 0, r.offset-1, r.stamped, message.Value, err))
	}
	s := r.series[price.Series]
	if s == nil {
		s = &series{name: price.Series}
		// Never saved, so it keeps its pages and needs no archive.
		if s.engine, err = engine.New(r.config.For(s.name), nil, 0); err != nil {
			return err
		}
		r.series[s.name] = s
	}
	if s.steps = append(s.steps, next); len(s.steps) == 1 {
		r.busy = append(r.busy, s)
	}
	return nil
}

func (r *run) flush(ctx context.Context, out io.Writer) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, s := range r.busy {
		group.Go(func() error { return s.compute(ctx) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, step := range r.chunk {
		if _, err := out.Write(step.lines); err != nil {
			return err
		}
	}
	r.chunk, r.busy = nil, nil
	return nil
}

func (s *series) compute(ctx context.Context) error {
	for _, step := range s.steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		result, err := s.engine.Apply(step.price)
		if err == nil {
			err = s.number(step, result.Findings...)
		}
		if err != nil {
			return fmt.Errorf("series %q on %s: %w", s.name, step.price.Date, err)
		}
	}
	s.steps = nil
	return nil
}

func (s *series) number(step *step, findings ...engine.Finding) error {
	for _, finding := range findings {
		s.seq++
		line, err := json.Marshal(finding.Event(s.name, s.seq))
		if err != nil {
			return err
		}
		step.lines = append(append(step.lines, line...), '\n')
	}
	return nil
}
