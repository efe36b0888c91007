package pricefile

import (
	"os"
	"slices"

	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
	"github.com/tailwatch/tailwatch/internal/render"
)

// Record is a line of JSON Lines, or an element of an array.
type Record struct {
	File string // as errors and notes call it
	Line int
	Text string
}

// ReadDump returns a file's name, and all its records if any of them fits kafka.fields.
// If none does, Prices or Messages can still read it under these options, even from a pipe.
func (o *Options) ReadDump(path string, fits func(record []byte) bool) (name string, _ []Record, _ error) {
	f, err := open(path, *o)
	if f == nil || f.source == nil {
		return "", nil, err
	}
	if json := f.source.JSON; json != nil {
		// A lone message that holds arrays looks like a wrapper round them, but fits as a line.
		for _, reading := range []*source.JSON{json, json.AsLines()} {
			if records := f.recordsIfAny(reading, fits); records != nil {
				f.note(render.Count(len(records), "message") + "; " + f.source.Describe(reading.Name()) + ", in the names of kafka.fields")
				return f.name, records, nil
			}
			if reading.IsLines {
				break
			}
		}
		f.note("no line has a field that kafka.fields maps, so the mapping is not used")
	}
	if err != nil {
		return "", nil, err
	}
	if info, err := os.Stat(path); path != stdinPath && err == nil && info.Mode().IsRegular() {
		f.source.Close() // so that many files are not all held at once
	} else {
		if o.drained == nil {
			o.drained = map[string]*file{}
		}
		o.drained[path] = f
	}
	return f.name, nil, nil
}

func (f *file) recordsIfAny(json *source.JSON, fits func([]byte) bool) (records []Record) {
	for record := range json.Records {
		records = append(records, Record{f.name, record.Line, record.Text})
	}
	if !slices.ContainsFunc(records, func(r Record) bool { return fits([]byte(r.Text)) }) {
		return nil
	}
	return records
}
