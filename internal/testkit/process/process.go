// Package process runs real programs for tests, the monitor among them. It
// keeps what they print and, on Linux, lets none outlive the test binary.
package process

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"time"
)

// Patience bounds every wait. It is long because tests share few cores.
const Patience = 2 * time.Minute

// Process is a program that was started, and may have ended since.
type Process struct {
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
	exit           error // set before ended is closed
}

// Start starts cmd and captures its standard output and error.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.SysProcAttr = dieWithParent()
	started := make(chan error)
	go func() {
		// Linux signals a child when the thread that forked it ends, so hold
		// that thread for as long as the child lives.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			p.exit = cmd.Wait()
			close(p.ended)
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// Run runs cmd to its end and returns its standard output.
func Run(cmd *exec.Cmd) (string, error) {
	p, err := Start(cmd)
	if err != nil {
		return "", err
	}
	err = p.Wait()
	return p.Stdout(), err
}

// Stdout returns what the process has written to standard output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Logs returns what the process has written to standard error so far.
func (p *Process) Logs() string { return p.stderr.String() }

// Signal sends a signal and does not wait for its effect.
func (p *Process) Signal(signal os.Signal) error { return p.cmd.Process.Signal(signal) }

// Wait waits for the process to end, and kills it if that outlasts Patience.
// It returns nil only for exit status 0; other statuses wrap *exec.ExitError.
func (p *Process) Wait() error {
	select {
	case <-p.ended:
	case <-time.After(Patience):
		p.Kill()
		return p.explain(fmt.Errorf("killed after running for another %v", Patience))
	}
	if p.exit != nil {
		return p.explain(p.exit)
	}
	return nil
}

// Stop sends SIGTERM and then waits as Wait does.
func (p *Process) Stop() error {
	if err := p.Signal(syscall.SIGTERM); err != nil {
		return p.explain(err)
	}
	return p.Wait()
}

// Kill ends the process as kill -9 does, and returns once it is gone. It does
// nothing to a process that has already ended.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// Await polls check until it returns nil. It gives up, with check's last
// error, when the process ends or Patience runs out.
func (p *Process) Await(check func() error) error {
	err := poll(check, p.ended)
	if err == nil {
		return nil
	}
	return p.explain(errors.Join(p.Ended(), err))
}

// Ended returns nil while the process runs, and then says how it ended.
func (p *Process) Ended() error {
	select {
	case <-p.ended:
		return fmt.Errorf("ended with %v", p.cmd.ProcessState)
	default:
		return nil
	}
}

// Await polls check until it returns nil. It gives up, with check's last error,
// when Patience runs out.
func Await(check func() error) error { return poll(check, nil) }

func poll(check func() error, futile <-chan struct{}) error {
	deadline := time.Now().Add(Patience)
	for {
		err := check()
		if err == nil {
			return nil
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("after %v: %w", Patience, err)
		}
		select {
		case <-futile:
			return err
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// explain adds the program's name and the end of its logs to err.
func (p *Process) explain(err error) error {
	const tail = 8 << 10
	logs := p.Logs()
	return fmt.Errorf("%s: %w\n%s", filepath.Base(p.cmd.Path), err, logs[max(0, len(logs)-tail):])
}

// output is a buffer that a test may read while the process writes.
type output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(data)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}
