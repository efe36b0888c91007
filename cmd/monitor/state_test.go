//go:build unix

package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tailwatch/tailwatch/internal/testkit/brokers"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// stateAt runs `monitor state` against one server.
type stateAt struct {
	t   *testing.T
	url string
}

func (s stateAt) run(stdin string, args ...string) outcome {
	return runInProcess(s.t.Context(), strings.NewReader(stdin), append(append([]string{"state"}, args...), "--nats", s.url)...)
}

// expect returns standard output, having checked the exit code and a pattern in either output.
func (s stateAt) expect(code int, pattern, stdin string, args ...string) string {
	s.t.Helper()
	got := s.run(stdin, args...)
	if got.code != code || !regexp.MustCompile(pattern).MatchString(got.stdout+got.stderr) {
		s.t.Fatalf("state %q gave %+v; want exit code %d and %q", args, got, code, pattern)
	}
	return got.stdout
}

func TestStateCommands(t *testing.T) {
	t.Parallel()
	served := serveEmbedded(t, t.TempDir())
	t.Cleanup(func() { _ = served.process.Wait() })
	var long, young bytes.Buffer
	if writePrices(&long, synthetic.Prices("EURCHF", 260, 1)) != nil || writePrices(&young, synthetic.Prices("日本\u202e", 3, 2)) != nil {
		t.Fatal("cannot write prices")
	}
	if got := runInProcess(t.Context(), strings.NewReader(long.String()+young.String()), "feed", "--kafka", served.Kafka, "-"); got.code != exitDone {
		t.Fatal(got.stderr)
	}
	here, there := stateAt{t, served.NATS}, stateAt{t, brokers.NATS(t, "", "").URL()}
	brokers.Await(t, func() error {
		if got := here.run("", "list", "--json"); !strings.Contains(got.stdout, `"days": 260,`) || !strings.Contains(got.stdout, `"days": 3,`) {
			return fmt.Errorf("listed %+v", got)
		}
		return nil
	})

	listed := here.expect(exitDone, `\nEURCHF       260  2001-12-28  green +\d +\d+  ok\n日本\\u202e     3  2001-01-03  - +0 +0  ok\n$`, "", "list", "--verify")
	here.expect(exitDone, `260 days of prices up to 2001-12-28, in 10 pages\n(.|\n)*gjr-evt +long +99% +0\.0\d+`, "", "show", "EURCHF")
	here.expect(exitDone, `"pages": 10`, "", "show", "EURCHF", "--json")
	if got := here.expect(exitDone, "", "", "show", "EURCHF", "--prices"); got != long.String() {
		t.Errorf("the stored prices are not those fed:\n%s", got)
	}
	here.expect(exitUsage, `no series "eurchf" .* the nearest is "EURCHF"`, "", "show", "eurchf")
	here.expect(exitUsage, `name a series`, "", "delete")
	here.expect(exitUsage, `no series "typo"`, "", "delete", "EURCHF", "typo")
	there.expect(exitFailed, `has no bucket tailwatch`, "", "list")

	file := filepath.Join(t.TempDir(), "backup.jsonl")
	here.expect(exitDone, `Exported 2 series, with 263 days`, "", "export", "--output", file)
	here.expect(exitUsage, `no series "typo"`, "", "export", "--output", file, "typo")
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	export := string(content)
	lines := strings.SplitAfter(export, "\n")
	for damaged, cause := range map[string]string{
		"":                                       "not an export",
		long.String():                            "not an export",
		export[:len(export)/2]:                   "line 2 is damaged or cut short",
		lines[0] + lines[1]:                      "no closing line",
		lines[0] + lines[1] + lines[3]:           "checksum does not match",
		export + export:                          "one export at a time",
		strings.Replace(export, `:1,`, `:2,`, 1): "format 2",
	} {
		there.expect(exitUsage, cause, damaged, "import", "-")
		there.expect(exitFailed, `has no bucket`, "", "list")
	}

	there.expect(exitDone, `Imported 2 series; 0 needed`, "", "import", file)
	if got := there.expect(exitDone, "", "", "list", "--verify"); got != listed {
		t.Errorf("after the import:\n%s\nand before:\n%s", got, listed)
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(content)
	_ = packer.Close()
	redirected, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(export, "\n", "\r\n"))
	for _, saved := range []string{packed.String(), redirected} {
		there.expect(exitDone, `Imported 0 series; 2 needed`, saved, "import", "-")
	}

	there.expect(exitDone, `Deleted "EURCHF"`, "", "delete", "EURCHF")
	there.expect(exitDone, `status\n日本[^\n]*\n$`, "", "list")
	there.expect(exitDone, `Imported 1 series; 0 needed`, "", "import", file, "EURCHF")
}

func TestAnExportThatLacksASeriesKeepsTheBackupThatHasIt(t *testing.T) {
	t.Parallel()
	served := serveEmbedded(t, t.TempDir())
	t.Cleanup(func() { _ = served.process.Wait() })
	const prices = "date,close\n2024-01-02,1\n2024-01-03,1.01\n"
	if got := runInProcess(t.Context(), strings.NewReader(prices), "feed", "--kafka", served.Kafka, "--series", "EURCHF", "-"); got.code != exitDone {
		t.Fatal(got.stderr)
	}
	var export outcome
	brokers.Await(t, func() error {
		if export = (stateAt{t, served.NATS}).run("", "export"); !strings.Contains(export.stderr, "with 2 days") {
			return fmt.Errorf("exported %+v", export)
		}
		return nil
	})
	at, file := stateAt{t, brokers.NATS(t, "", "").URL()}, filepath.Join(t.TempDir(), "backup.jsonl")
	at.expect(exitDone, `Imported 1 series`, export.stdout, "import", "-")
	at.expect(exitDone, `Exported 1 series`, "", "export", "--output", file)
	listed := at.expect(exitDone, "", "", "list", "--verify")

	bucket, err := brokers.Connect(t, at.url).KeyValue(t.Context(), "tailwatch")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := bucket.PutString(t.Context(), "h.EURCHF", "junk"); err != nil {
		t.Fatal(err)
	}
	at.expect(exitFailed, `is in .*backup.jsonl.partial(.|\n)*"EURCHF" is not whole`, "", "export", "--output", file)
	at.expect(exitFailed, `no history of 1 series`, "", "import", file+".partial", "EURCHF")
	at.expect(exitDone, `Imported 1 series`, "", "import", file, "EURCHF")
	if got := at.expect(exitDone, "", "", "list", "--verify"); got != listed {
		t.Errorf("after the import:\n%s\nand before:\n%s", got, listed)
	}
}
