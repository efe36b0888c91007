package natsconn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Explain adds the likely cause and the cure to the errors of an outage, which
// the client words as "context deadline exceeded" and the like. It returns any
// other error as it is.
func Explain(err error) error {
	switch {
	case isFull(err):
		return fmt.Errorf("%w; NATS is full: raise the limits of the stream or bucket, or give JetStream more storage", err)
	case isUnanswered(err):
		// In a cluster, a server at its storage limit gives up leading.
		return fmt.Errorf("%w; JetStream does not answer: check that it is enabled and has storage left, and that more than half of a cluster's servers run", err)
	}
	return err
}

const accountExceeded, serverExceeded, storeFailed = 10002, 10023, 10077

func isFull(err error) bool {
	return hasCode(err, accountExceeded, serverExceeded) ||
		hasCode(err, storeFailed) && (strings.Contains(err.Error(), "maximum bytes") || strings.Contains(err.Error(), "maximum messages"))
}

func isUnanswered(err error) bool {
	const temporarilyUnavailable = 10008
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrNoResponders) ||
		errors.Is(err, jetstream.ErrNoStreamResponse) || hasCode(err, temporarilyUnavailable)
}

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	apiError, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, apiError.ErrorCode)
}
