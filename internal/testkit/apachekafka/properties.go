package apachekafka

import (
	"fmt"
	"path/filepath"
	"strings"
)

const defaultProperties = `
process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://%[1]s,CONTROLLER://%[2]s
advertised.listeners=PLAINTEXT://%[1]s,CONTROLLER://%[2]s
controller.listener.names=CONTROLLER
controller.quorum.bootstrap.servers=%[2]s
log.dirs=%[3]s

# A topic exists only once a test has made it.
auto.create.topics.enable=false

# Internal topics that fit one node and are quick to make.
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
share.coordinator.state.topic.replication.factor=1
share.coordinator.state.topic.min.isr=1

# Groups form at once, and may drop a dead member soon.
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=100

# After a kill, the broker cannot register until its old session has expired.
broker.heartbeat.interval.ms=250
broker.session.timeout.ms=4000

# Compaction, retention and transaction timeouts act within a second.
log.cleaner.backoff.ms=100
log.cleaner.dedupe.buffer.size=4194304
log.cleaner.min.cleanable.ratio=0
log.initial.task.delay.ms=100
log.retention.check.interval.ms=200
log.segment.delete.delay.ms=100
transaction.abort.timed.out.transaction.cleanup.interval.ms=500
`

// usualListeners stands in an extra property for the listeners of the defaults.
const usualListeners = "{usual}"

// serverProperties returns the text of server.properties. Of two lines with
// one key, Java takes the later, so extra overrides the defaults.
func serverProperties(client, controller, dataDir string, extra []string) string {
	return fmt.Sprintf(defaultProperties, client, controller, filepath.ToSlash(dataDir)) +
		strings.ReplaceAll(strings.Join(extra, "\n"), usualListeners, fmt.Sprintf("PLAINTEXT://%s,CONTROLLER://%s", client, controller)) + "\n"
}
