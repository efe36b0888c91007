package topicfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"

	"github.com/tailwatch/tailwatch/internal/pricefile"
)

const (
	stdinPath = "-"
	maxBytes  = 1<<31 - 1 // as for a price file
	// sniffBytes is how far into a file its first object must start.
	sniffBytes = 64 << 10
)

type line struct {
	file   string
	number int
	text   []byte
}

// read returns nothing for a file that is not JSON Lines, or that could not be read again.
func read(path string, options *pricefile.Options) ([]byte, error) {
	if path == stdinPath {
		var seen bytes.Buffer
		text, err := readObjects(io.TeeReader(options.Stdin, &seen))
		options.Stdin = io.MultiReader(&seen, options.Stdin)
		return text, err
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer func() { _ = file.Close() }() // it was only read
	return readObjects(file)
}

func readObjects(raw io.Reader) ([]byte, error) {
	r := bufio.NewReaderSize(raw, sniffBytes)
	if magic, _ := r.Peek(2); string(magic) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return nil, err
		}
		r = bufio.NewReaderSize(unpacked, sniffBytes)
	}
	start, _ := r.Peek(sniffBytes) // an error comes again with the next read
	if !bytes.HasPrefix(bytes.TrimLeft(start, "\uFEFF \t"), []byte("{")) && !bytes.Contains(start, []byte("\n{")) {
		return nil, nil
	}
	text, err := io.ReadAll(io.LimitReader(r, maxBytes))
	if len(text) == maxBytes {
		return nil, errors.New("it is above the limit of 2 GiB: split it")
	}
	return text, err
}

func split(file string, text []byte) (lines []line) {
	number := 0
	for one := range bytes.Lines(text) {
		if number++; len(bytes.TrimSpace(one)) > 0 {
			lines = append(lines, line{file, number, bytes.TrimRight(one, "\r\n")})
		}
	}
	return lines
}
