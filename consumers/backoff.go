package consumers

import (
	"context"
	"time"
)

const (
	firstBackoff = 25 * time.Millisecond
	maxBackoff   = 2 * time.Second
)

// backOff waits after a run of failures, twice as long for each, and reports
// whether ctx is still live.
func backOff(ctx context.Context, failures int) bool {
	return sleep(ctx, min(firstBackoff<<min(failures, 10), maxBackoff))
}

// sleep reports whether ctx outlived the wait.
func sleep(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
	return ctx.Err() == nil
}
