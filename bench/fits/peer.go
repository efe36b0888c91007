//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// peer is another program, which stays running so that its turns can alternate
// with ours. It first prints its versions. A request is then a line such as
// "task model | 1 2 | 3", and the answer a line of such lists of numbers.
type peer struct {
	name, versions string
	command        *exec.Cmd
	requests       io.WriteCloser
	answers        *bufio.Reader
}

func startPython(python string) (*peer, error) {
	p, err := startPeer("Python", python, "bench/fits/peers.py")
	if err != nil {
		return nil, fmt.Errorf("%w\n`make bench-fits` installs the Python packages in .cache/peers", err)
	}
	return p, nil
}

func startR() (*peer, error) {
	p, err := startPeer("R", "Rscript", "--vanilla", "bench/fits/tseries.R")
	if err != nil {
		return nil, fmt.Errorf("%w\nInstall R and its package tseries: on Debian or Ubuntu, `apt-get install r-cran-tseries`; "+
			"elsewhere, `install.packages(\"tseries\")` in R", err)
	}
	return p, nil
}

func startPeer(name, program string, arguments ...string) (*peer, error) {
	command := exec.Command(program, arguments...) //nolint:gosec // the user names the interpreter
	command.Env = append(os.Environ(), "PYTHONPATH=tools", "PYTHONDONTWRITEBYTECODE=1",
		"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "NUMBA_NUM_THREADS=1")
	command.Stderr = os.Stderr
	requests, inErr := command.StdinPipe()
	answers, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return nil, fmt.Errorf("starting %s: %w", name, err)
	}
	p := &peer{name: name, command: command, requests: requests, answers: bufio.NewReader(answers)}
	versions, err := p.answers.ReadString('\n')
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s ended before it was ready", name), p.stop())
	}
	p.versions = strings.TrimSpace(versions)
	return p, nil
}

func (p *peer) stop() error {
	if err := errors.Join(p.requests.Close(), p.command.Wait()); err != nil {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	return nil
}

func (p *peer) ask(task, model string, lists ...[]float64) (answer [][]float64, err error) {
	request := []byte(task + " " + model)
	for _, list := range lists {
		request = append(request, " |"...)
		for _, x := range list {
			request = strconv.AppendFloat(append(request, ' '), x, 'g', -1, 64)
		}
	}
	if _, err := p.requests.Write(append(request, '\n')); err != nil {
		return nil, fmt.Errorf("asking %s for %s %s: %w", p.name, task, model, err)
	}
	line, err := p.answers.ReadString('\n')
	if err != nil {
		return nil, fmt.Errorf("%s gave no answer to %s %s: %w", p.name, task, model, err)
	}
	for text := range strings.SplitSeq(line, "|") {
		list, err := parseNumbers(text)
		if err != nil {
			return nil, fmt.Errorf("%s's answer to %s %s: %w", p.name, task, model, err)
		}
		answer = append(answer, list)
	}
	return answer, nil
}
