package consumers_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/embedded"
)

// counter is a handler that only reports the size of each batch.
type counter chan int

func (counter) Assign(context.Context, []int) (map[int]consumers.Position, error) {
	return map[int]consumers.Position{}, nil
}

func (c counter) Handle(ctx context.Context, batch consumers.Batch) error {
	select {
	case c <- len(batch.Records):
	case <-ctx.Done():
	}
	return nil
}

// BenchmarkSendToHandle times prices from Send to Handle, through an embedded
// broker in memory with eight partitions.
func BenchmarkSendToHandle(b *testing.B) {
	for _, count := range []int{1, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			p := newTopic(b, startEmbedded(b, embedded.KafkaOptions{}).Addr())
			p.create(8)
			config, handled, result := p.config(), make(counter, 1000), make(chan error, 1)
			config.SessionTimeout = 0
			go func() { result <- consumers.NewConsumer(config).Run(b.Context(), handled) }()
			b.Cleanup(func() { must(b, <-result) })
			producer, prices := newProducer(p), history(count, 1)
			pass := func() {
				must(b, producer.Send(b.Context(), prices))
				for left := count; left > 0; {
					left -= <-handled
				}
			}
			pass()
			for b.Loop() {
				pass()
			}
		})
	}
}
