//go:build integration

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/embedded"
	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/process"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// reader follows the manual in a shell. Its brokers and ports stand in for the
// usual ones, which may be someone else's.
type reader struct {
	*testing.T
	dir, kafka, nats string
}

func newReader(t *testing.T) *reader {
	r := &reader{T: t, dir: t.TempDir()}
	prices, returns, forecasts := "date,symbol,close\n", "return\n", "date,pnl,var\n"
	for i, price := range synthetic.Feed(400, 3, "EURCHF", "EURTRY") {
		prices += fmt.Sprintf("%s,%s,%v\n", synthetic.Weekday(6000+i/2), price.Series, *price.Close)
		returns += fmt.Sprintln(float64(i*i%41-20) / 1000)
		forecasts += fmt.Sprintf("%s,%d,49.5\n", synthetic.Weekday(i), i*37%101-50)
	}
	for name, text := range map[string]string{"prices.csv": prices, "returns.csv": returns, "forecasts.csv": forecasts, "tailwatch.yaml": "defaults: {window: 500}\n"} {
		r.must(os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600))
	}
	return r
}

func (r *reader) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *reader) freeAddr() string {
	addr, err := process.FreeAddr()
	r.must(err)
	return addr
}

func (r *reader) shell(line string) *exec.Cmd {
	cmd := exec.Command("bash", "-o", "pipefail", "-c", strings.NewReplacer("kafka:9092", r.kafka, "nats://nats:4222", r.nats).Replace(line))
	cmd.Dir, cmd.Env = r.dir, append(os.Environ(), "TAILWATCH_KAFKA_BROKERS="+r.kafka, "TAILWATCH_NATS_URL="+r.nats, "TAILWATCH_HTTP_LISTEN="+r.freeAddr())
	return cmd
}

func (r *reader) run(line string) string {
	r.Helper()
	out, err := process.Run(r.shell(line))
	if err != nil {
		r.Fatalf("%s: %v", line, err)
	}
	return out
}

// start runs a command that goes on until it is interrupted, and waits for it to print something.
func (r *reader) start(line, awaited string) (interrupt func()) {
	r.Helper()
	p, err := process.Start(r.shell("exec " + line + " 1>&2"))
	r.must(err)
	r.Cleanup(p.Kill)
	r.must(p.Await(func() error {
		if !strings.Contains(p.Logs(), awaited) {
			return fmt.Errorf("%s has not printed %q:\n%s", line, awaited, p.Logs())
		}
		return nil
	}))
	return func() { r.must(p.Stop()) }
}

// serveEmbedded runs a plain `monitor serve`.
func (r *reader) serveEmbedded() (interrupt func()) {
	kafka, nats := r.freeAddr(), r.freeAddr()
	r.kafka, r.nats = "", ""
	interrupt = r.start("monitor serve --embedded-kafka "+kafka+" --embedded-nats "+nats, "joined the Kafka consumer group")
	r.kafka, r.nats = kafka, "nats://"+nats
	return interrupt
}

// deploy leaves brokers with the prices' state and events, a backup, and no monitor.
func (r *reader) deploy() {
	r.kafka, r.nats = brokers.Kafka(r, embedded.KafkaOptions{Topic: "prices"}).Addr(), brokers.NATS(r, "", "").URL()
	interrupt := r.start("monitor serve", "joined the Kafka consumer group")
	r.run("monitor feed prices.csv")
	brokers.Await(r, func() error {
		if list := r.run("monitor state list"); strings.Count(list, " 400 ") != 2 {
			return fmt.Errorf("the series are\n%s", list)
		}
		return nil
	})
	interrupt()
	r.run("monitor state export --output backup.jsonl")
}

func (r *reader) follow(line string) {
	if regexp.MustCompile(`^monitor (serve -|feed --[^d]|feed [^-]|watch|state)`).MatchString(line) {
		r.deploy()
	}
	switch {
	case line == "monitor serve":
		r.serveEmbedded()()
	case strings.HasPrefix(line, "monitor serve"):
		r.start(line, "joined the Kafka consumer group")()
	case line == "monitor demo":
		r.kafka, r.nats = "", ""
		r.start(line, "2015-01-15  EURCHF")()
	case strings.HasPrefix(line, "monitor watch") && !strings.Contains(line, "--until-idle"):
		r.start(line+" --from-start", "violation")()
	case strings.Contains(line, "--fail-on"): // the verdict is the data's
		r.run(line + " || test $? = 3")
	case line == "monitor state import backup.jsonl":
		r.nats = brokers.NATS(r, "", "").URL() // as after a loss
		r.run(line)
	default:
		r.run(line)
	}
}

// codeLines returns the lines of a page's code blocks that match a pattern.
func codeLines(t *testing.T, page, pattern string) (lines []string) {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	for i, part := range strings.Split(string(text), "```") {
		if i%2 == 1 {
			lines = append(lines, regexp.MustCompile("(?m)"+pattern).FindAllString(part, -1)...)
		}
	}
	return lines
}

func helpExamples(cmd *cobra.Command) (lines []string) {
	for line := range strings.Lines(cmd.Example) {
		lines = append(lines, strings.TrimSpace(line))
	}
	for _, child := range cmd.Commands() {
		lines = append(lines, helpExamples(child)...)
	}
	return lines
}

func TestIntegrationEveryExampleRuns(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	lines := helpExamples(newRootCommand())
	for _, page := range pages {
		lines = append(lines, codeLines(t, page, `^monitor (?:[^:\n]|:\S)*$`)...) // an error message has ": "
	}
	if len(lines) < 50 {
		t.Fatalf("found only %q", lines)
	}
	for _, line := range slices.Compact(slices.Sorted(slices.Values(lines))) {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			newReader(t).follow(line)
		})
	}
}

func TestIntegrationTheREADMEsCommandsRun(t *testing.T) {
	r, seen := newReader(t), ""
	root, err := process.ModuleRoot()
	r.must(err)
	bin := filepath.Join(r.dir, "bin")
	t.Setenv("GOBIN", bin)
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	for _, line := range codeLines(t, "../../README.md", `^(go|monitor) .*`) {
		switch {
		case line == "go test ./...": // CI's own first step
		case line == "go run ./cmd/monitor demo":
			shown := codeLines(t, "../../README.md", `^.*EUR[A-Z]{3} .*`)
			out := r.run("cd '" + root + "' && " + line + " --exit")
			if missing := slices.DeleteFunc(slices.Clone(shown), func(s string) bool { return strings.Contains(out, s) }); len(missing) > 0 || len(shown) == 0 {
				t.Errorf("the demo does not print the README's %q", missing)
			}
		case strings.HasPrefix(line, "go "):
			r.run("cd '" + root + "' && " + line)
		case line == "monitor serve":
			defer r.serveEmbedded()()
		case strings.HasPrefix(line, "monitor watch"):
			r.start(line, "violation")()
			seen = "violation"
		default:
			r.run(line)
		}
	}
	if seen == "" {
		t.Error("the README no longer leads to a violation")
	}
}

func TestIntegrationBashCompletes(t *testing.T) {
	// These two stand in for the bash-completion package, which splits the line into words.
	out := newReader(t).run(`_get_comp_words_by_ref() { words=("${COMP_WORDS[@]}") cword=$COMP_CWORD cur=${words[cword]} prev=${words[cword-1]}; }
		compopt() { :; }
		source <(monitor completion bash)
		COMP_WORDS=(monitor fit --model caviar-s) COMP_CWORD=3
		__start_monitor; echo "${COMPREPLY[@]}"`)
	if out != "caviar-sav\n" {
		t.Errorf("it offers %q", out)
	}
}
