// Charges is where a capital system could start: a durable consumer that keeps
// each series' latest charge in a file, and proves by seq that it missed nothing.
//
//	go run ./examples/charges -nats nats://127.0.0.1:4222 -book charges.json
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/tailwatch/tailwatch/events"
)

func main() {
	url := flag.String("nats", nats.DefaultURL, "the NATS server")
	path := flag.String("book", "charges.json", "the file that keeps the charges")
	exit := flag.Bool("exit", false, "end once no event is left")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, *url, *path, *exit, os.Stdout)
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, url, path string, exit bool, out io.Writer) error {
	book, err := openBook(path)
	if err != nil {
		return err
	}
	conn, err := nats.Connect(url)
	if err != nil {
		return err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	// seq counts events of every kind, so the consumer takes them all. With one
	// message in flight, one that is delivered again cannot be overtaken.
	consumer, err := js.CreateOrUpdateConsumer(ctx, "RISK", jetstream.ConsumerConfig{Durable: "charges", MaxAckPending: 1})
	if err != nil {
		return err
	}
	for ctx.Err() == nil {
		message, err := consumer.Next(jetstream.FetchMaxWait(time.Second))
		switch idle := errors.Is(err, nats.ErrTimeout); {
		case idle && exit:
			return nil
		case idle:
			continue
		case err != nil:
			return err
		}
		if err := take(ctx, book, message, out); err != nil {
			return err
		}
	}
	return nil
}

// take acknowledges an event only once it is in the book.
func take(ctx context.Context, book *book, message jetstream.Msg, out io.Writer) error {
	event, err := events.Parse(message.Data())
	if err != nil {
		return err
	}
	isNew, err := book.enter(event)
	if err != nil {
		return err
	}
	if c, ok := event.Data.(*events.Capital); ok && isNew && c.Charge != nil {
		fmt.Fprintf(out, "%s %q %.2f\n", c.Date, c.Series, *c.Charge)
	}
	return message.DoubleAck(ctx)
}
