package consumers_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tailwatch/tailwatch/consumers"
)

func topicAppears(t *testing.T, p *topic) {
	m := p.join()
	m.awaitErr("does not exist")
	time.Sleep(sessionTimeout / 2)
	if _, generations := m.assigned(); generations != 0 {
		t.Error("joined before the topic existed")
	}
	p.create(1)
	p.send(0, "a")
	p.store.expect("a")
	if count := strings.Count(m.logged(), "does not exist"); count != 1 {
		t.Errorf("the missing topic was logged %d times", count)
	}
}

func partitionsAdded(t *testing.T, p *topic) {
	p.create(1)
	one, other := p.join(), p.join()
	eventually(t, "both to join, one with nothing", func() bool {
		a, _ := one.assigned()
		b, _ := other.assigned()
		return one.Err() == nil && other.Err() == nil && len(a)+len(b) == 1
	})
	p.grow(4)
	one.awaitOwning(2)
	other.awaitOwning(2)
	p.sendBy(p.client(), 3, "a")
	p.store.expect("a")
}

func rebalances(t *testing.T, p *topic) {
	p.create(4)
	var want []string
	sendRound := func() {
		for partition := range int32(4) {
			values := numbered(fmt.Sprint(len(want), "-"), 50)
			p.send(partition, values...)
			want = append(want, values...)
		}
	}
	one := p.join()
	sendRound()
	one.awaitOwning(4)
	other := p.join()
	sendRound()
	one.awaitOwning(2)
	other.awaitOwning(2)
	eventually(t, "no lag, on its own two partitions alone", func() bool {
		owned, _ := one.assigned() // an expired session can change them
		return len(owned) == 2 && maps.Equal(one.Lag(), map[int]int64{owned[0]: 0, owned[1]: 0})
	})
	sendRound()
	one.stop()
	sendRound()
	other.awaitOwning(4)

	got := p.store.await(len(want))
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Error("the values handled differ from those sent")
	}
	if one.Err() == nil || len(one.Lag()) != 0 {
		t.Errorf("a stopped member has error %v and lag %v", one.Err(), one.Lag())
	}
	p.store.expectNoLoss()
}

func rebalanceInterrupts(_ *testing.T, p *topic) {
	p.create(2)
	p.send(0, "a")
	held := newGate()
	one := p.joinWith(held.hold)
	<-held.reached
	p.joinWith(held.hold).awaitOwning(1)
	one.awaitOwning(1)
	close(held.opened)
	p.store.expect("a")
	one.stop()
}

func stuckHandler(t *testing.T, p *topic) {
	p.create(1)
	p.send(0, "a")
	held, config := newGate(), p.config()
	config.SessionTimeout = 2 * time.Second
	m := startMember(config, p.store, held.hold)
	<-held.reached
	p.send(0, "b", "c")
	m.awaitLag(map[int]int64{0: 3})
	time.Sleep(config.SessionTimeout * 5 / 4)
	must(t, m.Err())
	if got := p.committed(); got > 0 {
		t.Errorf("offset %d was committed before it was handled", got)
	}
	close(held.opened)
	m.awaitLag(map[int]int64{0: 0})
	eventually(t, "the commit", func() bool { return p.committed() == 3 })
	if _, generations := m.assigned(); generations != 1 {
		t.Errorf("there were %d generations", generations)
	}
}

func finishesAtShutdown(t *testing.T, p *topic) {
	p.create(1)
	p.send(0, "a")
	held := newGate()
	m := p.joinWith(func(ctx context.Context) error {
		_ = held.hold(ctx) // until shutdown
		time.Sleep(sessionTimeout * 3 / 2)
		return nil
	})
	<-held.reached
	m.stop()
	if got := p.committed(); got != 1 {
		t.Errorf("committed offset %d, want 1", got)
	}
	p.commit(1)
}

func handlerFails(t *testing.T, p *topic) {
	p.create(1)
	p.send(0, "a")
	failure := errors.New("newer configuration")
	if err := p.joinWith(func(context.Context) error { return failure }).wait(); !errors.Is(err, failure) {
		t.Errorf("Run returned %v", err)
	}
	if got := p.committed(); got != 0 {
		t.Errorf("committed offset %d, want 0", got)
	}
	p.commit(0)
}

func TestUnusableConfig(t *testing.T) {
	brokers := []string{unusedAddr(t)}
	for words, config := range map[string]consumers.Config{
		"no Kafka broker":         {Topic: "t", Group: "g"},
		"no Kafka topic":          {Brokers: brokers, Group: "g"},
		"no Kafka consumer group": {Brokers: brokers, Topic: "t"},
		"session timeout is 30ns": {Brokers: brokers, Topic: "t", Group: "g", SessionTimeout: 30},
	} {
		expectError(t, consumers.NewConsumer(config).Run(t.Context(), nil), words)
	}
}

func expectError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("error %v, want one that says %q", err, words)
	}
}
