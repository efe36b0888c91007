package process

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test binary play the programs that the tests start.
func TestMain(m *testing.M) {
	switch os.Getenv("PROCESS_TEST_ROLE") {
	case "failure":
		fmt.Print("result")
		fmt.Fprint(os.Stderr, "the cause")
		os.Exit(3)
	case "parent":
		if _, err := Start(play("server", os.Args[1])); err != nil {
			panic(err)
		}
		time.Sleep(2 * Patience)
	case "server":
		listener, err := net.Listen("tcp", os.Args[1])
		if err != nil {
			panic(err)
		}
		time.Sleep(2 * Patience)
		_ = listener.Close()
	default:
		os.Exit(m.Run())
	}
}

func play(role string, args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(os.Environ(), "PROCESS_TEST_ROLE="+role)
	return cmd
}

func TestRunReportsStatusAndLogs(t *testing.T) {
	out, err := Run(play("failure"))
	exit, ok := errors.AsType[*exec.ExitError](err)
	if out != "result" || !ok || exit.ExitCode() != 3 || !strings.Contains(err.Error(), "the cause") {
		t.Errorf("got %q and %v", out, err)
	}
}

func TestAwaitGivesUpWhenTheProcessEnds(t *testing.T) {
	p, err := Start(play("failure"))
	if err != nil {
		t.Fatal(err)
	}
	notYet := errors.New("not yet")
	if err := p.Await(func() error { return notYet }); !errors.Is(err, notYet) || !strings.Contains(err.Error(), "exit status 3") {
		t.Errorf("got %v", err)
	}
}

func TestAChildDiesWithItsKilledParent(t *testing.T) {
	addr, err := FreeAddr()
	if err != nil {
		t.Fatal(err)
	}
	parent, err := Start(play("parent", addr))
	if err != nil {
		t.Fatal(err)
	}
	defer parent.Kill()
	var conn net.Conn
	if err := parent.Await(func() (err error) { conn, err = net.Dial("tcp", addr); return err }); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()

	parent.Kill()
	_ = conn.SetReadDeadline(time.Now().Add(Patience))
	if _, err := conn.Read(make([]byte, 1)); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the child still holds its socket")
	}
}
