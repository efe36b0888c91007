package consumers_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/embedded"
)

// startCluster gives a test the controls of the embedded broker's library.
func startCluster(t *testing.T, options ...kfake.Opt) (*kfake.Cluster, *topic) {
	t.Helper()
	cluster, err := kfake.NewCluster(slices.Concat([]kfake.Opt{kfake.NumBrokers(1), kfake.GroupMinSessionTimeout(sessionTimeout)}, options)...)
	must(t, err)
	t.Cleanup(cluster.Close)
	return cluster, newTopic(t, cluster.ListenAddrs()...)
}

// unusedAddr returns the address of a broker that has just stopped.
func unusedAddr(t *testing.T) string {
	t.Helper()
	broker := startEmbedded(t, embedded.KafkaOptions{})
	broker.Close()
	return broker.Addr()
}

// TestFaults overlaps its cases, which mostly wait.
func TestFaults(t *testing.T) {
	var running sync.WaitGroup
	for name, test := range map[string]func(*testing.T){
		"broker restarts":             embeddedRestarts,
		"broker starts late":          brokerStartsLate,
		"broker freezes":              brokerFreezes,
		"deleted topic stays deleted": staysDeleted,
		"leaders move":                leadersMove,
		"commits fail":                commitsFail,
		"fetches are refused":         fetchesRefused,
		"rebalance after a loss":      lossOutlivesRebalance,
		"made again unseen, as long":  remadeUnseen(3),
		"made again unseen, longer":   remadeUnseen(5),
		"compaction":                  embeddedCompaction,
		"producer lacks a topic":      producerLacksTopic,
		"producer creates a topic":    producerCreatesTopic,
		"producer leaves no hole":     producerLeavesNoHole,
		"producer refuses bad prices": producerRefuses,
	} {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

func restart(t *testing.T, p *topic, stop, start func()) {
	p.create(1)
	p.send(0, "a")
	m := p.join()
	p.store.expect("a")
	stop()
	m.awaitErr("cannot reach Kafka")
	start()
	p.send(0, "b")
	p.store.expect("a", "b")
	m.awaitOwning(1)
	p.store.expectNoLoss()
	eventually(t, "the commit", func() bool { return p.committed() == 2 })
}

func embeddedRestarts(t *testing.T) {
	options := embedded.KafkaOptions{Dir: t.TempDir()}
	broker := startEmbedded(t, options)
	options.Listen = broker.Addr()
	restart(t, newTopic(t, broker.Addr()), broker.Close, func() { startEmbedded(t, options) })
}

func brokerStartsLate(t *testing.T) {
	p := newTopic(t, unusedAddr(t))
	m := p.join()
	m.awaitErr("cannot reach Kafka at " + p.brokers[0])
	startEmbedded(t, embedded.KafkaOptions{Listen: p.brokers[0]})
	p.create(1)
	p.send(0, "a")
	p.store.expect("a")
}

// brokerFreezes has one member stuck in its handler and one that owns nothing.
// A session of a minute keeps heartbeats from being what notices.
func brokerFreezes(t *testing.T) {
	cluster, p := startCluster(t)
	p.create(1)
	p.send(0, "a")
	held, config := newGate(), p.config()
	config.SessionTimeout = time.Minute
	members := []*member{startMember(config, p.store, held.hold), startMember(config, p.store, held.hold)}
	eventually(t, "both to join", func() bool { return members[0].Err() == nil && members[1].Err() == nil })
	<-held.reached

	thaw := make(chan struct{})
	defer close(thaw)
	cluster.Control(func(kmsg.Request) (kmsg.Response, error, bool) {
		<-thaw
		return nil, nil, false
	})
	for _, m := range members {
		m.awaitErr("no answer within")
		m.cancel()
	}
	for _, m := range members {
		m.stop()
	}
}

// staysDeleted has a rebalance come before the member's next look at the topic.
func staysDeleted(t *testing.T) {
	cluster, p := startCluster(t, kfake.AllowAutoTopicCreation())
	p.create(1)
	m := p.join()
	m.awaitOwning(1)
	cluster.ControlKey(kmsg.Heartbeat.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		cluster.DropControl()
		cluster.SleepControl(func() {
			if err := cluster.DeleteTopic(p.name); err != nil {
				t.Error(err)
			}
		})
		return &kmsg.HeartbeatResponse{ErrorCode: kerr.RebalanceInProgress.Code}, nil, true
	})
	m.awaitErr("does not exist")
	time.Sleep(sessionTimeout / 2)
	if cluster.TopicInfo(p.name) != nil {
		t.Error("the consumer had the topic created again")
	}
}

func leadersMove(t *testing.T) {
	cluster, p := startCluster(t, kfake.NumBrokers(3))
	p.create(1)
	p.join()
	producer := newProducer(p)
	prices := history(1, 4)
	for i := range prices {
		must(t, cluster.MoveTopicPartition(p.name, 0, (cluster.LeaderFor(p.name, 0)+1)%3))
		must(t, producer.Send(t.Context(), prices[i:i+1]))
		p.store.await(i + 1)
	}
	expectOffsets(t, p.store, 0, 1, 2, 3)
	p.store.expectNoLoss()
}

func commitsFail(t *testing.T) {
	cluster, p := startCluster(t)
	p.create(2)
	fault := cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.OffsetCommit}, Err: kerr.OffsetMetadataTooLarge, Count: -1})
	m := p.join()
	p.send(0, "a")
	p.store.expect("a")
	p.send(1, "b")
	p.store.expect("a", "b")
	must(t, m.Err())
	if got := p.committed(); got != -1 {
		t.Fatalf("offset %d was committed in spite of the fault", got)
	}
	fault.Remove()
	p.send(1, "c")
	eventually(t, "the failed commit to be made good", func() bool { return p.committed() == 1 })
}

func fetchesRefused(t *testing.T) {
	cluster, p := startCluster(t)
	p.create(1)
	p.send(0, "a")
	fault := cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.TopicAuthorizationFailed, Count: -1})
	m := p.join()
	m.awaitErr("cannot read partition 0")
	fault.Remove()
	p.store.expect("a")
	m.awaitOwning(1)
}

// lossOutlivesRebalance refuses fetches, so that no position is stored between a
// loss and the next generation, which finds the same committed offset.
func lossOutlivesRebalance(t *testing.T) {
	for _, c := range []struct {
		committed, start int64
		kind, detail     string
		values           []string
	}{
		{2, 0, consumers.LossPositionUnknown, "offsets 0 to 1", []string{"c"}},
		{1, 2, consumers.LossOffsets, "offsets 1 to 1", []string{"c"}},
		{9, 0, consumers.LossLogReplaced, "now ends at 3", []string{"a", "b", "c"}},
	} {
		t.Run(c.kind, func(t *testing.T) {
			cluster, p := startCluster(t)
			p.create(1)
			p.send(0, "a", "b", "c")
			p.commit(c.committed)
			p.trim(c.start)
			fault := cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Fetch}, Err: kerr.TopicAuthorizationFailed, Count: -1})
			m := p.join()
			eventually(t, "the loss", func() bool { return len(p.store.lost()) > 0 })
			p.grow(2)
			eventually(t, "the rebalance", func() bool {
				owned, _ := m.assigned()
				return len(owned) == 2
			})
			fault.Remove()
			p.store.expect(c.values...)
			p.store.expectLoss(c.kind, c.detail)
		})
	}
}

// remadeUnseen replaces the topic while the consumer's requests about it wait,
// so that it meets no error and only the anchor can tell.
func remadeUnseen(length int) func(*testing.T) {
	return func(t *testing.T) {
		cluster, p := startCluster(t)
		old, fresh := numbered("old", 3), numbered("new", length)
		p.create(1)
		p.send(0, old...)
		p.join()
		p.store.expect(old...)

		paused, resume := make(chan struct{}, 100), make(chan struct{})
		cluster.Control(func(request kmsg.Request) (kmsg.Response, error, bool) {
			_, fetch := request.(*kmsg.FetchRequest)
			_, list := request.(*kmsg.ListOffsetsRequest)
			// Of the two clients, only franz-go asks for metadata above version 8.
			if metadata, ok := request.(*kmsg.MetadataRequest); fetch || list || ok && metadata.Version <= 8 {
				cluster.SleepControl(func() {
					select {
					case paused <- struct{}{}:
					default:
					}
					<-resume
				})
			}
			return nil, nil, false
		})
		<-paused
		time.Sleep(600 * time.Millisecond) // outlasts a fetch that the broker already holds
		p.remake()
		p.send(0, fresh...)
		close(resume)
		p.store.expect(slices.Concat(old, fresh)...)
		p.store.expectLoss(consumers.LossLogReplaced, "offset 2 holds another record")
	}
}

func embeddedCompaction(t *testing.T) {
	cluster, p := startCluster(t)
	compaction(t, p, cluster.Compact)
}
