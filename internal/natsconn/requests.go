package natsconn

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/segmentio/encoding/json"
)

// ErrUnsuitable marks a server, stream or bucket that waiting will not mend.
var ErrUnsuitable = errors.New("NATS is not set up as Tailwatch needs")

// Timeout bounds every request. A request that times out may still take effect.
const Timeout = 10 * time.Second

// Bound gives a request its deadline.
func Bound(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, Timeout)
}

// LastFromLeader returns a stream's last message that matches a filter, or nil.
// The client's own call may ask a replica, whose answer can be stale.
func LastFromLeader(ctx context.Context, js jetstream.JetStream, stream, filter string) (*jetstream.RawStreamMsg, error) {
	ctx, cancel := Bound(ctx)
	defer cancel()
	request, err := json.Marshal(map[string]string{"last_by_subj": filter})
	if err != nil {
		return nil, err
	}
	reply, err := js.Conn().RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.MSG.GET."+stream, request)
	if err != nil {
		return nil, err
	}
	var response struct {
		Error   *jetstream.APIError `json:"error"`
		Message struct {
			Seq  uint64 `json:"seq"`
			Hdrs []byte `json:"hdrs"`
			Data []byte `json:"data"`
		} `json:"message"`
	}
	// The standard decoder would take a third of the time of taking over a series.
	switch err := json.Unmarshal(reply.Data, &response); {
	case err != nil:
		return nil, err
	case response.Error != nil && response.Error.ErrorCode == jetstream.JSErrCodeMessageNotFound:
		return nil, nil
	case response.Error != nil:
		return nil, response.Error
	}
	message := &jetstream.RawStreamMsg{Sequence: response.Message.Seq, Data: response.Message.Data}
	if len(response.Message.Hdrs) > 0 {
		message.Header, err = nats.DecodeHeadersMsg(response.Message.Hdrs)
	}
	return message, err
}

// IsConflict reports whether a write was refused because of another. Replicated
// streams use the last two codes while that other write is in flight.
func IsConflict(err error) bool {
	const wrongLastSequence, wrongLastSequenceInFlight, sameIDInFlight = 10071, 10164, 10158
	return hasCode(err, wrongLastSequence, wrongLastSequenceInFlight, sameIDInFlight)
}

// CheckVersion refuses a server that would ignore the fence's subject filter.
func CheckVersion(version string) error {
	if !atLeast(version, 2, 11) {
		return fmt.Errorf("%w: the server is version %q, and exactly-once publishing needs 2.11 or later: upgrade it", ErrUnsuitable, version)
	}
	return nil
}

func atLeast(version string, major, minor int) bool {
	var is [2]int
	_, _ = fmt.Sscanf(version, "%d.%d", &is[0], &is[1]) // what it cannot read stays 0
	return is[0] > major || is[0] == major && is[1] >= minor
}

// Answers reports whether anyone listens on a subject. One who listens and is
// silent, as a frozen process is, counts. It asks twice, since a process that
// exits as the question arrives is silent too, but only once.
func Answers(ctx context.Context, conn *nats.Conn, subject string) (bool, error) {
	for range 2 {
		bounded, cancel := context.WithTimeout(ctx, 2*time.Second)
		_, err := conn.RequestWithContext(bounded, subject, nil)
		cancel()
		if errors.Is(err, nats.ErrNoResponders) {
			return false, nil
		}
		if silent := errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil; !silent {
			return err == nil, err
		}
	}
	return true, nil
}
