//go:build integration && linux

package integration

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/tailwatch/tailwatch/internal/testkit/natscluster"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
)

const (
	fleetSize       = 3
	fleetPartitions = 6

	eventStream = "RISK"
	bucket      = "tailwatch"
	stateStream = "KV_" + bucket
)

// fleetConfig has quick models, one of them with fitted parameters to lose.
const fleetConfig = `
kafka: {topic: %[1]s, group: %[1]s, session_timeout: 1s}
nats: {replicas: 3}
defaults: {models: [riskmetrics, garch-normal], window: 100, min_history: 50, exposure: 1e7}
`

// fleet is a group of monitors between Apache Kafka and a NATS cluster of its own.
type fleet struct {
	t      *testing.T
	binary process.Monitor
	config string // the file's path
	nats   *natscluster.Cluster
	random *rand.Rand
	*feed

	// members are the monitors that should be running, and started are all so far.
	members, started []*process.Server
}

// newFleet has no members yet, and so much storage on each NATS node.
func newFleet(t *testing.T, binary process.Monitor, storage int) *fleet {
	t.Helper()
	return assemble(t, binary, natscluster.New(t, storage), fleetConfig, feedSeries)
}

// assemble takes a configuration with a place for the topic's name.
func assemble(t *testing.T, binary process.Monitor, nats *natscluster.Cluster, config string, series []string) *fleet {
	t.Helper()
	seed := rand.Uint64()
	t.Logf("seed %d", seed)
	f := &fleet{t: t, binary: binary, nats: nats, random: rand.New(rand.NewPCG(seed, 0)), feed: newFeed(t, seed, series)}
	f.config = writeFile(t, "tailwatch.yaml", fmt.Sprintf(config, f.topic.name))
	return f
}

// startFleet returns three monitors whose series have begun to forecast.
func startFleet(t *testing.T) *fleet {
	t.Helper()
	f := newFleet(t, monitor, natscluster.Ample)
	f.warmUp()
	return f
}

func (f *fleet) warmUp() {
	f.t.Helper()
	f.resize(fleetSize)
	f.awaitSteady()
	f.send(60)
	f.awaitDrained()
}

// join starts a monitor, and does not wait for it.
func (f *fleet) join() {
	f.t.Helper()
	member := f.binary.Serve(f.t, "--kafka", kafka.Addr(), "--nats", f.nats.URL(), "--config", f.config)
	f.members, f.started = append(f.members, member), append(f.started, member)
}

// resize starts monitors, or stops them with SIGTERM.
func (f *fleet) resize(size int) {
	f.t.Helper()
	for len(f.members) < size {
		f.join()
	}
	for len(f.members) > size {
		leaver := f.anyMember()
		f.dismiss(leaver)
		must(f.t, leaver.Stop())
	}
}

func (f *fleet) anyMember() *process.Server { return f.members[f.random.IntN(len(f.members))] }

// dismiss stops counting on a member, and leaves it to the caller to end it.
func (f *fleet) dismiss(member *process.Server) {
	f.members = slices.DeleteFunc(f.members, func(m *process.Server) bool { return m == member })
}

// await polls check until it returns nil. No fault may make a monitor exit.
func (f *fleet) await(check func() error) {
	f.t.Helper()
	must(f.t, process.Await(func() error {
		for _, member := range f.members {
			if err := member.Ended(); err != nil {
				f.t.Fatalf("the monitor at %s %v", member.URL, err)
			}
		}
		return check()
	}))
}

// awaitDrained waits until the events of all the prices sent are in the stream. Patience
// bounds each advance and not the whole, whose length depends on the machine.
func (f *fleet) awaitDrained() {
	f.t.Helper()
	for reached := int64(0); reached < int64(len(f.sent)); {
		f.await(func() error {
			offsets, err := f.topic.committed(f.t)
			if err != nil {
				return err
			}
			if sum(offsets) <= reached {
				return fmt.Errorf("the group stands at %d of %d records", sum(offsets), len(f.sent))
			}
			reached = sum(offsets)
			return nil
		})
	}
}

// awaitSteady waits until every member is ready and they share all the
// partitions. It returns the partitions of each.
func (f *fleet) awaitSteady() (shares map[*process.Server][]int) {
	f.t.Helper()
	f.await(func() error {
		shares = map[*process.Server][]int{}
		var all []int
		for _, member := range f.members {
			share, err := shareOf(member)
			if err != nil {
				return err
			}
			shares[member], all = share, append(all, share...)
		}
		if slices.Sort(all); len(all) != fleetPartitions || len(slices.Compact(slices.Clone(all))) != fleetPartitions {
			return fmt.Errorf("the members own the partitions %v", all)
		}
		return f.hasMembers(len(f.members))
	})
	return shares
}

// shareOf returns the partitions of a monitor that is ready and has some.
func shareOf(member *process.Server) (share []int, err error) {
	if err := member.Ready(); err != nil {
		return nil, err
	}
	lag, err := member.Metric("tailwatch_consumer_lag")
	for label := range lag {
		partition, notNumber := strconv.Atoi(label)
		share, err = append(share, partition), errors.Join(err, notNumber)
	}
	if err == nil && len(share) == 0 {
		err = errors.New("a member owns no partition")
	}
	return share, err
}

// hasMembers returns nil if Kafka counts so many members, and is not rebalancing.
func (f *fleet) hasMembers(count int) error {
	groups, err := f.topic.admin.DescribeGroups(f.t.Context(), f.topic.name)
	if group := groups[f.topic.name]; err == nil && (group.State != "Stable" || len(group.Members) != count) {
		return fmt.Errorf("the group is %q with %d members, and should have %d", group.State, len(group.Members), count)
	}
	return err
}

// count returns the sum of a metric's samples on one monitor.
func (f *fleet) count(member *process.Server, metric string) int {
	f.t.Helper()
	samples, err := member.Metric(metric)
	must(f.t, err)
	if len(samples) == 0 {
		f.t.Fatalf("there is no metric %s", metric)
	}
	return int(sum(samples))
}

// flow sends some days' prices, and returns once a member is publishing, or at
// the latest when they are all handled.
func (f *fleet) flow(days int, member *process.Server) {
	f.t.Helper()
	before := f.count(member, "tailwatch_events_total")
	f.send(days)
	f.await(func() error {
		if f.count(member, "tailwatch_events_total") == before && f.topic.hasCommitted(f.t, len(f.sent)) != nil {
			return errors.New("the monitor has published nothing new")
		}
		return nil
	})
}
