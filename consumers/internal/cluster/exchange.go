package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
)

// anyBroker addresses a request to one of the configured brokers.
const anyBroker = -1

// readFunc reads the response to a request of the given key and version.
type readFunc func(r io.Reader, key protocol.ApiKey, version int16) (any, error)

// exchange is a request that the Transport sends as it is, to the broker that
// it names. A bare request would be routed by, or even answered from, cached
// metadata, which outlives both the topic and the broker.
type exchange struct {
	protocol.Message
	broker  int32
	version int16
	read    readFunc
}

// answer hides a response's type from the Transport, which acts on some.
type answer struct {
	protocol.Message
	response any
}

var (
	_ protocol.BrokerMessage   = (*exchange)(nil)
	_ protocol.PreparedMessage = (*exchange)(nil)
	_ protocol.RawExchanger    = (*exchange)(nil)
)

func (e *exchange) Broker(protocol.Cluster) (protocol.Broker, error) {
	return protocol.Broker{ID: e.broker}, nil
}

func (e *exchange) Prepare(version int16) { e.version = version }

func (e *exchange) Required(map[protocol.ApiKey]int16) bool { return true }

// RawExchange needs no correlation id: a connection carries one request at a
// time, and is dropped after any error.
func (e *exchange) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	if err := protocol.WriteRequest(conn, e.version, 0, clientID, e.Message); err != nil {
		return nil, err
	}
	response, err := e.read(conn, e.ApiKey(), e.version)
	return answer{e.Message, response}, err
}

func readResponse(r io.Reader, key protocol.ApiKey, version int16) (any, error) {
	_, response, err := protocol.ReadResponse(r, key, version)
	return response, err
}

// send makes one request, whose reader must yield an R.
func send[R any](ctx context.Context, c *Client, timeout time.Duration, request *exchange) (*R, error) {
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	message, err := c.transport.RoundTrip(limited, c.brokers, request)
	if err != nil && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, fmt.Errorf("no answer within %v", timeout)
	}
	if err != nil {
		return nil, err
	}
	reply, _ := message.(answer)
	response, ok := reply.response.(*R)
	if !ok {
		return nil, errIncomplete
	}
	return response, nil
}

var errIncomplete = errors.New("the broker's answer lacks what was asked for")

// leader returns the broker that led a partition at the last Describe.
func (c *Client) leader(partition int) (int32, error) {
	leader, ok := (*c.leaders.Load())[partition]
	if !ok || leader < 0 {
		return 0, kafka.LeaderNotAvailable
	}
	return leader, nil
}

// codeError turns a Kafka error code into an error, and 0 into nil.
func codeError(code int16) error {
	switch err := kafka.Error(code); err {
	case 0:
		return nil
	case kafka.TopicAuthorizationFailed:
		return fmt.Errorf("%w: give this user an ACL on the topic, Read for a monitor or Write to send prices", err)
	default:
		return err
	}
}

// wire converts a partition number, which came from Kafka as an int32.
func wire(partition int) int32 { return int32(partition) }
