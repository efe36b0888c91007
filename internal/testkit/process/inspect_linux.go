package process

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Freeze sends SIGSTOP, and returns once every thread has stopped.
func (p *Process) Freeze() error {
	if err := p.Signal(syscall.SIGSTOP); err != nil {
		return p.explain(err)
	}
	return p.Await(func() error {
		threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.cmd.Process.Pid))
		if len(threads) == 0 {
			return errors.Join(errors.New("no threads are listed"), err)
		}
		for _, thread := range threads {
			if state, err := statusField(thread, "State"); !strings.HasPrefix(state, "T") {
				return errors.Join(fmt.Errorf("a thread's state is %q", state), err)
			}
		}
		return nil
	})
}

// Thaw lets a frozen process go on.
func (p *Process) Thaw() error { return p.Signal(syscall.SIGCONT) }

// PeakMemory returns the most bytes that a running process has had resident.
func (p *Process) PeakMemory() (int, error) {
	field, err := statusField(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid), "VmHWM")
	if err != nil {
		return 0, err
	}
	var kibibytes int
	_, err = fmt.Sscanf(field, "%d kB", &kibibytes)
	return kibibytes << 10, err
}

func statusField(file, name string) (string, error) {
	status, err := os.ReadFile(file)
	if err != nil {
		return "", err
	}
	for line := range strings.Lines(string(status)) {
		if value, ok := strings.CutPrefix(line, name+":"); ok {
			return strings.TrimSpace(value), nil
		}
	}
	return "", fmt.Errorf("%s has no %s", file, name)
}
