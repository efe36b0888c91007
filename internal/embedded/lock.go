package embedded

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// lockDir creates a broker's folder, if it has one, and keeps a second broker
// out of it: two would overwrite each other's files. The operating system
// releases the lock of a process that dies.
func lockDir(dir, name string) (unlock func(), err error) {
	if dir == "" {
		return func() {}, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot use the folder %q: %w", dir, err)
	}
	lock := flock.New(filepath.Join(dir, name))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot use the folder %q: %w", dir, err)
	case !locked:
		return nil, fmt.Errorf("another broker is using the folder %q: stop it, or choose another folder", dir)
	}
	return func() { _ = lock.Unlock() }, nil // exit releases it in any case
}
