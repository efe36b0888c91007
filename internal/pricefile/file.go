package pricefile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/table"
	"github.com/tailwatch/tailwatch/internal/render"
)

const stdinPath = "-"

// file is an opened file, with the options that it is read under.
type file struct {
	Options
	name   string // as errors and notes call it
	stem   string // the name of a series that nothing else names; "" for standard input
	source *source.File
	tables table.Options
	// hasMessages is set for JSON whose records are price messages, and not a table's rows.
	hasMessages bool
	// intraday is set once a table is seen to have several times of day on a date.
	intraday bool
}

func (f *file) fail(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if strings.HasPrefix(err.Error(), "line ") {
		return fmt.Errorf("%s, %w", f.name, err)
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

func (f *file) failAt(line int, err error) error { return f.fail(source.AtLine(line, err)) }

func (f *file) note(text string) {
	if f.Notes != nil {
		fmt.Fprintln(f.Notes, render.Text(f.name+": "+text))
	}
}

// open may return a file beside an error, if its text was read but not understood.
func open(path string, options Options) (f *file, err error) {
	if f = options.drained[path]; f != nil {
		delete(options.drained, path)
		return f, nil
	}
	f = &file{Options: options, name: "standard input"}
	if f.tables, err = options.forTables(); err != nil {
		return nil, err
	}
	if path == stdinPath {
		f.source, err = source.Open(options.Stdin, 0, false)
	} else {
		err = f.openPath(path)
	}
	if err != nil {
		return f, f.fail(err)
	}
	f.hasMessages = f.holdsMessages()
	return f, nil
}

func (f *file) openPath(path string) error {
	stem, extension := splitName(path)
	f.name, f.stem = path, norm.NFC.String(stem)
	opened, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = opened.Close() }() // it was only read
	info, err := opened.Stat()
	if err == nil {
		f.source, err = source.Open(opened, info.Size(), extension == ".jsonl" || extension == ".ndjson")
	}
	return err
}

// splitName takes "BRK.B" and ".csv" from "data/BRK.B.CSV.gz".
func splitName(path string) (stem, extension string) {
	stem = filepath.Base(path)
	if packing := filepath.Ext(stem); strings.EqualFold(packing, ".gz") || strings.EqualFold(packing, ".zip") {
		stem = strings.TrimSuffix(stem, packing)
		if !slices.Contains([]string{".csv", ".tsv", ".txt", ".dat", ".json", ".jsonl", ".ndjson", ".xlsx"}, strings.ToLower(filepath.Ext(stem))) {
			return stem, ""
		}
	}
	extension = filepath.Ext(stem)
	return strings.TrimSuffix(stem, extension), strings.ToLower(extension)
}

// onlySeries names a series that the file does not.
func (f *file) onlySeries() (name string, unnamed bool) {
	if len(f.Series) > 0 {
		return f.Series[0], false
	}
	return cmp.Or(f.stem, "stdin"), f.stem == ""
}

// read returns all the rows of the chosen series, oldest first.
func (f *file) read(into *store) (*contents, error) {
	defer f.source.Close()
	c := &contents{store: into, file: f}
	into.files = append(into.files, f)
	read := c.readTable
	if f.hasMessages {
		read = c.readMessages
	}
	if err := read(); err != nil {
		return nil, f.fail(err)
	}
	if len(c.rows) == 0 {
		return nil, f.fail(errors.New(strings.Join(append([]string{table.ErrNoValues.Error()}, c.remarks...), "; ")))
	}
	if err := c.keepSeries(); err != nil {
		return nil, f.fail(err)
	}
	c.rows = sortedByDate(c.rows)
	return c, nil
}

func (c *contents) readTable() error {
	t, err := table.Find(c.file.source, c.file.tables)
	if err != nil {
		return err
	}
	forgetTickers(t)
	desk, err := newDeskLayout(t, c.file.Options)
	switch {
	case err != nil:
		return source.AtLine(t.HeaderLine, err)
	case desk != nil:
		return c.readDesk(desk)
	}
	prices, err := newLayout(t, c.file)
	if err != nil {
		return source.AtLine(t.HeaderLine, err)
	}
	return c.readPrices(prices)
}
