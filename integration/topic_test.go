//go:build integration

package integration

import (
	"crypto/rand"
	"fmt"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

// topic is one test's topic, and the consumer group of the same name.
type topic struct {
	name   string
	client *kgo.Client
	admin  *kadm.Client
}

func createTopic(t *testing.T, partitions int32) topic {
	t.Helper()
	p := topic{name: "prices-" + rand.Text()}
	var err error
	p.client, err = kgo.NewClient(kgo.SeedBrokers(kafka.Addr()), kgo.DefaultProduceTopic(p.name),
		kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerBatchCompression(kgo.ZstdCompression()),
		kgo.ProducerLinger(0), kgo.MetadataMinAge(100*time.Millisecond))
	must(t, err)
	t.Cleanup(p.client.Close)
	p.admin = kadm.NewClient(p.client)
	_, err = p.admin.CreateTopic(t.Context(), partitions, 1, nil, p.name)
	must(t, err)
	must(t, process.Await(func() error {
		ends, err := p.admin.ListEndOffsets(t.Context(), p.name)
		if err != nil {
			return err
		}
		return ends.Error()
	}))
	return p
}

// committed returns the group's offsets by partition.
func (p topic) committed(t *testing.T) (map[int]int64, error) {
	offsets, err := p.admin.FetchOffsets(t.Context(), p.name)
	committed := map[int]int64{}
	offsets.Each(func(o kadm.OffsetResponse) { committed[int(o.Partition)] = max(o.At, 0) })
	return committed, err
}

// hasCommitted returns nil once the group has committed at least so many records.
// Offsets are committed last, so their events are in the stream by then.
func (p topic) hasCommitted(t *testing.T, records int) error {
	offsets, err := p.committed(t)
	if err == nil && sum(offsets) < int64(records) {
		return fmt.Errorf("the group has committed %d of %d records", sum(offsets), records)
	}
	return err
}

func sum[Key comparable, Number int64 | float64](numbers map[Key]Number) (total Number) {
	for _, number := range numbers {
		total += number
	}
	return total
}
