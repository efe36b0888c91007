package delivery

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/tailwatch/tailwatch/internal/engine"
)

// cores lets as many series compute as there are processors. With hundreds of
// refits runnable at once, Kafka's heartbeats would wait seconds for their turn.
type cores chan struct{}

// compute runs engine code. A panic stops the one series, where it would
// otherwise kill each monitor in turn that is given the same price.
func (c cores) compute(ctx context.Context, work func() error) (err error) {
	c <- struct{}{}
	defer func() {
		<-c
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w, or this is a bug to report: %v\n%s", engine.ErrDamaged, cause, debug.Stack())
		}
	}()
	if err := ctx.Err(); err != nil {
		return err
	}
	return work()
}

// yielding gives up the core while the engine waits for a read.
func (c cores) yielding(archive engine.Archive) engine.Archive { return yieldingArchive{archive, c} }

type yieldingArchive struct {
	archive engine.Archive
	cores   cores
}

func (y yieldingArchive) Page(id engine.PageID) ([]byte, error) {
	<-y.cores
	defer func() { y.cores <- struct{}{} }()
	return y.archive.Page(id)
}

func (y yieldingArchive) Digest() ([]byte, error) {
	<-y.cores
	defer func() { y.cores <- struct{}{} }()
	return y.archive.Digest()
}
