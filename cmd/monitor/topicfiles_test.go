//go:build unix

package main

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestADumpKeepsItsSeriesHoweverItIsSavedOrGiven(t *testing.T) {
	t.Parallel()
	const (
		first  = `{"instrument":{"id":"A"},"quote":{"px":100},"ts":"2024-01-02"}`
		second = `{"instrument":{"id":"A"},"quote":{"px":99.5},"ts":"2024-01-03"}`
		dump   = first + "\n" + second + "\n"
	)
	var gzipped, zipped bytes.Buffer
	stream, archive := gzip.NewWriter(&gzipped), zip.NewWriter(&zipped)
	member, err := archive.Create("dump.jsonl")
	if err == nil {
		_, err = io.WriteString(io.MultiWriter(stream, member), dump)
	}
	wide, wideErr := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(dump)
	config := filepath.Join(t.TempDir(), "config.yaml")
	if err := errors.Join(err, wideErr, stream.Close(), archive.Close(),
		os.WriteFile(config, []byte("kafka: {fields: {series: instrument.id, date: ts, close: quote.px}}"), 0o600)); err != nil {
		t.Fatal(err)
	}
	for name, saved := range map[string]struct{ text, want string }{
		"plain":                   {dump, dump},
		"UTF-16":                  {wide, dump},
		"gzip":                    {gzipped.String(), dump},
		"zip":                     {zipped.String(), dump},
		"an array":                {"[" + first + "," + second + "]", dump},
		"an array on lines":       {"[\n" + first + ",\n" + second + "\n]", dump},
		"one message with arrays": {strings.Replace(first, "{", `{"bids":[{"n":1}],"asks":[{"n":2}],`, 1), first + "\n"},
		"no dump, but a table":    {"symbol,date,close\nA,2024-01-02,100\nA,2024-01-03,99.5\n", dump},
	} {
		t.Run(name, func(t *testing.T) {
			file, pipe := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "pipe")
			if err := errors.Join(os.WriteFile(file, []byte(saved.text), 0o600), syscall.Mkfifo(pipe, 0o600)); err != nil {
				t.Fatal(err)
			}
			go func() { _ = os.WriteFile(pipe, []byte(saved.text), 0o600) }()
			for _, path := range []string{file, pipe, "-"} {
				if got := succeeds(t, saved.text, "feed", "--dry-run", "--config", config, path); got != saved.want {
					t.Errorf("%s gave\n%s", filepath.Base(path), got)
				}
			}
		})
	}
}
