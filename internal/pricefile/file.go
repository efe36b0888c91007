package pricefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const stdinPath = "-"

// file is an opened file, as UTF-8.
type file struct {
	name      string // as errors and notes call it
	stem      string // the name of a series that nothing else names; "" for standard input
	text      []byte
	jsonLines bool
}

func (f *file) fail(err error) error { return fmt.Errorf("%s: %w", f.name, err) }

func (f *file) failAt(line int, err error) error {
	return fmt.Errorf("%s, line %d: %w", f.name, line, err)
}

func openAll(paths []string, options Options) ([]*file, error) {
	files := make([]*file, len(paths))
	for i, path := range paths {
		if path == stdinPath && slices.Contains(paths[:i], stdinPath) {
			return nil, errors.New(`standard input can be read only once: give "-" once`)
		}
		var err error
		if files[i], err = open(path, options.Stdin); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func open(path string, stdin io.Reader) (*file, error) {
	f := &file{name: "standard input"}
	extension := filepath.Ext(path)
	var raw []byte
	var err error
	if path == stdinPath {
		raw, err = io.ReadAll(stdin)
	} else {
		f.name, f.stem = path, strings.TrimSuffix(filepath.Base(path), extension)
		raw, err = os.ReadFile(path)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return nil, f.fail(err)
	}
	if f.text, err = toUTF8(raw); err != nil {
		return nil, f.fail(err)
	}
	start := f.text[:min(len(f.text), 4096)]
	f.jsonLines = strings.EqualFold(extension, ".jsonl") || strings.EqualFold(extension, ".ndjson") || objectLine.Match(start)
	if !f.jsonLines && bytes.IndexByte(start, 0) >= 0 || bytes.Contains(start, []byte("{\x00\"\x00")) {
		return nil, f.fail(errors.New("it is not text, or is UTF-16 with no byte-order mark: save it as UTF-8"))
	}
	return f, nil
}

var (
	// objectLine looks beyond the first line, which may be a damaged message.
	objectLine     = regexp.MustCompile(`(?m)^\s*\{`)
	arrayOfObjects = regexp.MustCompile(`^\s*\[\s*\{`)
)

// toUTF8 follows a byte-order mark, and gives old Mac line ends their line feed.
func toUTF8(raw []byte) ([]byte, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(text, []byte("\x1f\x8b")):
		return nil, errors.New("it is compressed with gzip: unpack it first")
	case bytes.HasPrefix(text, []byte("PK\x03\x04")):
		return nil, errors.New("it is a spreadsheet or a zip archive: save it as CSV")
	case len(bytes.TrimSpace(text)) == 0:
		return nil, errors.New("it is empty")
	case bytes.IndexByte(text, '\n') < 0:
		return bytes.ReplaceAll(text, []byte("\r"), []byte("\n")), nil
	}
	return text, nil
}

// read returns all the rows of the chosen series, oldest first.
func (f *file) read(options Options) (*contents, error) {
	if arrayOfObjects.Match(f.text) {
		return nil, f.fail(errors.New("it is a JSON array: write one message a line, as `jq -c '.[]'` does"))
	}
	parse := f.readTable
	if f.jsonLines {
		parse = f.readMessages
	}
	c, err := parse(options)
	if err != nil {
		return nil, err
	}
	if len(c.rows) == 0 {
		return nil, f.fail(errors.New("it holds no values"))
	}
	if err := c.keepSeries(options.Series); err != nil {
		return nil, f.fail(err)
	}
	sortByDate(c.rows)
	return c, nil
}
