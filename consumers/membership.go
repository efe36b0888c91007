package consumers

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

// partingGrace is how long a last commit, or leaving the group, may take.
const partingGrace = 2 * time.Second

// membership is one stay in the group. It ends when joining fails or the topic
// changes size: leaving and joining again makes the group share it out anew.
type membership struct {
	*Consumer
	client  *cluster.Client
	handler Handler
	size    int                // the topic's partitions before joining
	joined  bool               // whether any generation began
	end     context.CancelFunc // ends the membership
	hangUp  context.CancelFunc // closes the connections to the coordinator
}

// run serves one generation after another. Kafka's errors end it with nil.
func (m *membership) run(ctx context.Context) error {
	line, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()

	var watcher sync.WaitGroup
	defer watcher.Wait()
	ctx, end := context.WithCancel(ctx)
	defer end()
	m.end, m.hangUp = end, hangUp
	watcher.Go(func() {
		defer end()
		m.awaitResize(ctx)
	})

	group, err := kafka.NewConsumerGroup(m.groupConfig(cluster.Dialer(line, m.config.Dial)))
	if err != nil {
		return fmt.Errorf("configuring the Kafka consumer group: %w", err)
	}
	defer func() {
		end()
		m.briefly(ctx, func() { _ = group.Close() }) // Close has no error to give
	}()
	return m.serve(ctx, group)
}

func (m *membership) serve(ctx context.Context, group *kafka.ConsumerGroup) error {
	for {
		next, err := group.Next(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, kafka.RebalanceInProgress):
			continue
		case errors.Is(err, kafka.GroupAuthorizationFailed):
			err = fmt.Errorf("%w: give this user an ACL to Read the group", err)
			fallthrough
		case err != nil:
			m.health.report(concern{area: areaGroup}, fmt.Errorf("cannot join the Kafka consumer group %q: %w", m.config.Group, err))
			return nil
		}
		m.joined = true
		if err := newGeneration(m, next).run(ctx); err != nil {
			return err
		}
	}
}

func (m *membership) awaitResize(ctx context.Context) {
	for sleep(ctx, m.config.pulse()/4) {
		if size := int(m.partitions.Load()); size != m.size {
			m.config.Logger.Info("the Kafka topic changed size", "partitions_before", m.size, "partitions", size)
			return
		}
	}
}

// quitIfTopicGone stops kafka-go from joining the next generation, in which it
// would ask the broker to create a topic that an operator has just deleted.
func (m *membership) quitIfTopicGone(ctx context.Context) {
	if _, err := m.client.Describe(ctx, false); errors.Is(err, cluster.ErrNoTopic) {
		m.partitions.Store(0)
	}
	if m.partitions.Load() == 0 {
		m.end()
		m.hangUp()
	}
}

func (m *membership) groupConfig(dialer *kafka.Dialer) kafka.ConsumerGroupConfig {
	// kafka-go always asks the first broker that accepts, even a frozen one.
	brokers := slices.Clone(m.config.Brokers)
	rand.Shuffle(len(brokers), func(i, j int) { brokers[i], brokers[j] = brokers[j], brokers[i] })
	return kafka.ConsumerGroupConfig{
		ID: m.config.Group, Brokers: brokers, Dialer: dialer, Topics: []string{m.config.Topic},
		GroupBalancers:    []kafka.GroupBalancer{checkedBalancer{size: m.size, resized: m.end}},
		StartOffset:       earliest,
		HeartbeatInterval: m.config.pulse(),
		SessionTimeout:    m.config.SessionTimeout,
		RebalanceTimeout:  2 * m.config.SessionTimeout,
	}
}

// briefly makes a request to the coordinator, and cuts it off if it outlasts
// ctx by more than partingGrace.
func (m *membership) briefly(ctx context.Context, request func()) {
	pending, done := context.WithCancel(context.WithoutCancel(ctx))
	defer done()
	defer context.AfterFunc(ctx, func() {
		if sleep(pending, partingGrace) {
			m.hangUp()
		}
	})()
	request()
}

// checkedBalancer notices when the group's leader shares out another number of
// partitions than expected. A topic that was missing for only that moment would
// otherwise leave every member idle for good.
type checkedBalancer struct {
	kafka.RangeGroupBalancer
	size    int
	resized func()
}

func (b checkedBalancer) AssignGroups(members []kafka.GroupMember, partitions []kafka.Partition) kafka.GroupMemberAssignments {
	if len(partitions) != b.size {
		b.resized()
	}
	return b.RangeGroupBalancer.AssignGroups(members, partitions)
}
