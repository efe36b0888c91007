package consumers_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/tailwatch/tailwatch/consumers"
)

// topic is one test's topic, and group of the same name, worked on through
// franz-go so that the records come from an independent client.
type topic struct {
	t       testing.TB
	name    string
	brokers []string
	admin   *kadm.Client
	writer  *kgo.Client
	store   *store
}

var topicCount atomic.Int64

// newTopic chooses a name; create makes the topic.
func newTopic(t testing.TB, brokers ...string) *topic {
	p := &topic{t: t, name: fmt.Sprint("prices-", topicCount.Add(1)), brokers: brokers, store: newStore(t)}
	p.admin = kadm.NewClient(p.client())
	return p
}

func (p *topic) client(options ...kgo.Opt) *kgo.Client {
	p.t.Helper()
	client, err := kgo.NewClient(slices.Concat([]kgo.Opt{
		kgo.SeedBrokers(p.brokers...), kgo.DefaultProduceTopic(p.name), kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerLinger(0), kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerBatchMaxBytes(8 << 20),
		kgo.MetadataMinAge(10 * time.Millisecond), kgo.UnknownTopicRetries(-1),
	}, options)...)
	must(p.t, err)
	p.t.Cleanup(client.Close)
	return client
}

func (p *topic) config() consumers.Config {
	return consumers.Config{Brokers: p.brokers, Topic: p.name, Group: p.name, SessionTimeout: sessionTimeout}
}

func (p *topic) join() *member { return p.joinWith(nil) }

func (p *topic) joinWith(before hook) *member { return startMember(p.config(), p.store, before) }

// create takes settings as names and values in turn.
func (p *topic) create(partitions int32, settings ...string) {
	p.t.Helper()
	configs := map[string]*string{"max.message.bytes": new("8388608")}
	for pair := range slices.Chunk(settings, 2) {
		configs[pair[0]] = &pair[1]
	}
	var id kadm.TopicID
	eventually(p.t, "the topic's name to be free", func() bool {
		created, err := p.admin.CreateTopic(p.t.Context(), partitions, 1, configs, p.name)
		if !errors.Is(err, kerr.TopicAlreadyExists) {
			must(p.t, err)
		}
		id = created.ID
		return err == nil
	})
	// Apache Kafka answers before its broker has let go of the former topic.
	eventually(p.t, "the broker to have the topic", func() bool {
		asker := p.client() // a new client has nothing cached
		defer asker.Close()
		topics, err := kadm.NewClient(asker).ListTopics(p.t.Context(), p.name)
		return err == nil && topics[p.name].ID == id
	})
	p.writer = p.client()
}

func (p *topic) grow(partitions int) {
	p.t.Helper()
	responses, err := p.admin.UpdatePartitions(p.t.Context(), partitions, p.name)
	must(p.t, err)
	must(p.t, responses.Error())
}

func (p *topic) remove() {
	p.t.Helper()
	_, err := p.admin.DeleteTopic(p.t.Context(), p.name)
	must(p.t, err)
}

func (p *topic) remake() {
	p.t.Helper()
	p.remove()
	p.create(1)
}

func (p *topic) send(partition int32, values ...string) {
	p.t.Helper()
	p.sendBy(p.writer, partition, values...)
}

func (p *topic) sendBy(client *kgo.Client, partition int32, values ...string) {
	p.t.Helper()
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i] = &kgo.Record{Partition: partition, Value: []byte(value)}
	}
	p.produce(client, records...)
}

func (p *topic) produce(client *kgo.Client, records ...*kgo.Record) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), patience)
	defer cancel()
	must(p.t, client.ProduceSync(ctx, records...).FirstErr())
}

func (p *topic) at(offset int64) kadm.Offsets {
	var offsets kadm.Offsets
	offsets.AddOffset(p.name, 0, offset, -1)
	return offsets
}

// trim removes partition 0's records below offset, as retention would.
func (p *topic) trim(offset int64) {
	p.t.Helper()
	responses, err := p.admin.DeleteRecords(p.t.Context(), p.at(offset))
	must(p.t, err)
	must(p.t, responses.Error())
}

// commit succeeds only if the group is empty, so it also shows that members left.
func (p *topic) commit(offset int64) {
	p.t.Helper()
	must(p.t, p.admin.CommitAllOffsets(p.t.Context(), p.name, p.at(offset)))
}

// committed returns partition 0's committed offset, or -1.
func (p *topic) committed() int64 {
	p.t.Helper()
	offsets, err := p.admin.FetchOffsets(p.t.Context(), p.name)
	must(p.t, err)
	if offset, ok := offsets.Lookup(p.name, 0); ok {
		return offset.At
	}
	return -1
}

// consumed makes a topic of one partition whose values a member has handled
// before leaving.
func (p *topic) consumed(values ...string) {
	p.t.Helper()
	p.create(1)
	p.send(0, values...)
	m := p.join()
	p.store.expect(values...)
	m.stop()
}
