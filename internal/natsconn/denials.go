package natsconn

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
)

// Denials hears what a server's permissions refuse on one connection. The server
// reports that apart from the request, which would otherwise just time out.
type Denials struct {
	mu      sync.Mutex
	guarded map[context.Context]context.CancelCauseFunc
	// lasting is a refused subscription, which the client does not ask for again.
	lasting error
}

// denial names no series, since /readyz shows it to anyone.
type denial struct {
	subscribing bool
	subjects    string
}

func (d denial) Error() string {
	action := "publish"
	if d.subscribing {
		action = "subscribe"
	}
	return fmt.Sprintf("NATS does not let this user %s to %s: allow that in the user's permissions, with the rest that docs/security.md lists", action, d.subjects)
}

func (d denial) Is(target error) bool { return d.subscribing && target == ErrUnsuitable }

var deniedSubject = regexp.MustCompile(`(?i)for (publish|subscription) to "([^"]+)"`)

// HearDenials takes the place of the connection's error handler.
func HearDenials(conn *nats.Conn) *Denials {
	d := &Denials{guarded: map[context.Context]context.CancelCauseFunc{}}
	conn.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if found := deniedSubject.FindStringSubmatch(err.Error()); found != nil && errors.Is(err, nats.ErrPermissionViolation) {
			d.hear(denial{strings.EqualFold(found[1], "subscription"), permissionFor(found[2])})
		}
	})
	return d
}

func (d *Denials) hear(denied denial) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if denied.subscribing {
		d.lasting = denied
	}
	for _, cancel := range d.guarded {
		cancel(denied)
	}
}

// Guard does some work, but cuts it short and says why if the server denies anything
// meanwhile. The work's context ends when Guard returns. Once a subscription has been
// denied, Guard always fails with ErrUnsuitable.
func (d *Denials) Guard(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if err := d.enter(ctx, cancel); err != nil {
		return err
	}
	defer d.leave(ctx)
	err := work(ctx)
	if denied, ok := errors.AsType[denial](context.Cause(ctx)); ok {
		return denied
	}
	return err
}

func (d *Denials) enter(ctx context.Context, cancel context.CancelCauseFunc) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.lasting == nil {
		d.guarded[ctx] = cancel
	}
	return d.lasting
}

func (d *Denials) leave(ctx context.Context) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.guarded, ctx)
}

// permissionFor puts a wildcard in place of a subject's series, key, consumer or inbox.
func permissionFor(subject string) string {
	kept := 1
	switch {
	case strings.HasPrefix(subject, "$JS.API.STREAM."):
		return subject
	case strings.HasPrefix(subject, "$JS.API.CONSUMER.MSG.NEXT."):
		kept = 6
	case strings.HasPrefix(subject, "$JS.API.CONSUMER."):
		kept = 5
	case strings.HasPrefix(subject, "$KV."), strings.HasPrefix(subject, "_TAILWATCH."):
		kept = 2
	}
	tokens := strings.Split(subject, ".")
	return strings.Join(tokens[:min(kept, len(tokens))], ".") + ".>"
}
