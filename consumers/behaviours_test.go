package consumers_test

import (
	"sync"
	"testing"

	"github.com/tailwatch/tailwatch/internal/embedded"
)

// behaviours hold against every broker. Each gets a topic not yet created.
var behaviours = map[string]func(*testing.T, *topic){
	"records arrive as sent":                 recordsArriveAsSent,
	"codecs":                                 codecs,
	"transactions":                           transactions,
	"records above the fetch size":           largeRecords,
	"backlog in bounded batches":             backlog,
	"resumes where it stopped":               resumes,
	"offsets reset":                          offsetsReset,
	"committed ahead of stored":              committedAhead,
	"stored but never committed":             neverCommitted,
	"committed but not stored":               positionUnknown,
	"committed beyond the end":               committedBeyondEnd,
	"retention took unread records":          retentionLoss,
	"retention overtakes a stuck handler":    retentionOvertakes,
	"retention took only handled records":    harmlessRetention,
	"made again shorter":                     remadeWhileStopped(2),
	"made again as long":                     remadeWhileStopped(3),
	"made again longer":                      remadeWhileStopped(5),
	"made again with the same first record":  remadeWithSameStart,
	"made again before the first batch":      remadeBeforeFirstBatch,
	"made again with fewer partitions":       remadeSmaller,
	"members agree on the log":               membersAgreeOnLog,
	"topic appears later":                    topicAppears,
	"partitions added":                       partitionsAdded,
	"rebalances":                             rebalances,
	"rebalance interrupts the handler":       rebalanceInterrupts,
	"stuck handler keeps its place":          stuckHandler,
	"batch finished at shutdown is kept":     finishesAtShutdown,
	"handler error ends the run":             handlerFails,
	"producer partitions as Java and orders": producerOrders,
}

// runBehaviours overlaps them all, whatever -parallel says: they mostly wait.
func runBehaviours(t *testing.T, broker string) {
	var running sync.WaitGroup
	for name, behaviour := range behaviours {
		running.Go(func() {
			t.Run(name, func(t *testing.T) { behaviour(t, newTopic(t, broker)) })
		})
	}
	running.Wait()
}

func startEmbedded(t testing.TB, options embedded.KafkaOptions) *embedded.Kafka {
	t.Helper()
	broker, err := embedded.StartKafka(options)
	must(t, err)
	t.Cleanup(broker.Close)
	return broker
}

func TestBehaviours(t *testing.T) {
	runBehaviours(t, startEmbedded(t, embedded.KafkaOptions{}).Addr())
}
