// Package cluster makes the Kafka requests that the consumer and the producer
// need, for one topic, over kafka-go's Transport.
package cluster

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"
)

const (
	clientID = "tailwatch"
	// answerTimeout bounds a dial or a small request, and so how long a frozen
	// broker goes unnoticed.
	answerTimeout = 3 * time.Second
	// transferTimeout bounds a request that carries records.
	transferTimeout = 20 * time.Second
	// brokerListTTL is how soon the Transport learns of a new broker.
	brokerListTTL = 2 * time.Second
)

// Client talks to the brokers of one topic. It is safe for concurrent use.
type Client struct {
	brokers   net.Addr
	topic     string
	transport *kafka.Transport
	hangUp    context.CancelFunc
	leaders   atomic.Pointer[map[int]int32] // by partition, from the last Describe
}

// DialFunc opens a connection that is ready for requests; nil is plain TCP.
type DialFunc func(ctx context.Context, network, address string) (net.Conn, error)

// refusal is a DialFunc's own account of a broker that was reached.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func markRefusal(err error) error {
	if errors.As(err, new(net.Error)) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, context.Canceled) {
		return err
	}
	return refusal{err}
}

// New returns a client, which connects when it is first used.
func New(brokers []string, topic string, open DialFunc) *Client {
	life, hangUp := context.WithCancel(context.Background())
	dialer := Dialer(life, open)
	c := &Client{brokers: kafka.TCP(brokers...), topic: topic, hangUp: hangUp}
	c.leaders.Store(&map[int]int32{})
	c.transport = &kafka.Transport{
		Dial: dialer.DialFunc, DialTimeout: dialer.Timeout, ClientID: dialer.ClientID,
		MetadataTopics: []string{topic}, MetadataTTL: brokerListTTL, Context: life,
	}
	return c
}

// Close closes every connection, busy or idle.
func (c *Client) Close() {
	c.transport.CloseIdleConnections()
	c.hangUp()
}

// Dialer holds the settings of every connection to Kafka. Its connections close
// when life ends, which is the only way to interrupt kafka-go's group requests.
func Dialer(life context.Context, open DialFunc) *kafka.Dialer {
	if open == nil {
		open = new(net.Dialer).DialContext
	}
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(life, cancel)()
		conn, err := open(ctx, network, address)
		if err != nil {
			return nil, markRefusal(err)
		}
		return &boundConn{conn, context.AfterFunc(life, func() { _ = conn.Close() })}, nil
	}
	return &kafka.Dialer{ClientID: clientID, Timeout: answerTimeout, DialFunc: dial}
}

// boundConn is a connection that a context will close.
type boundConn struct {
	net.Conn
	unbind func() bool
}

func (c *boundConn) Close() error {
	c.unbind()
	return c.Conn.Close()
}
