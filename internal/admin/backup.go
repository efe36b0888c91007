package admin

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/tailwatch/tailwatch/consumers"
	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/store"
)

// An export is JSON Lines: an opening, a line for each series, and a closing
// with the SHA-256 of the lines before it, their line ends left out.
const (
	exportFormat  = "tailwatch-state"
	exportVersion = 1
	// maxLineSize is several times a series with a century of 32 models.
	maxLineSize = 1 << 30
)

type opening struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Positions are at or before those of every series that follows.
	Positions map[int]consumers.Position `json:"positions"`
}

func (o opening) check() error {
	if o.Version < 1 {
		return errors.New("it has no version")
	}
	for partition, position := range o.Positions {
		if partition < 0 || position.Log != 0 && position.Next < 0 {
			return fmt.Errorf("partition %d cannot be at offset %d", partition, position.Next)
		}
	}
	return nil
}

// exported is a series, its records encoded as they are in the bucket.
type exported struct {
	Series string   `json:"series"`
	Head   []byte   `json:"head,omitempty"`
	Pages  [][]byte `json:"pages,omitempty"`
	Parked []byte   `json:"parked,omitempty"`
}

type closing struct {
	SHA256 string `json:"sha256"`
}

type exportWriter struct {
	out *bufio.Writer
	sum hash.Hash
}

func newExportWriter(w io.Writer) exportWriter { return exportWriter{bufio.NewWriter(w), sha256.New()} }

func (w exportWriter) write(value any) error {
	line, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.sum.Write(line)
	_, err = w.out.Write(append(line, '\n'))
	return err
}

func (w exportWriter) close() error {
	return errors.Join(w.write(closing{hex.EncodeToString(w.sum.Sum(nil))}), w.out.Flush())
}

// readExport calls visit with each series. Only a nil error says that the
// series were all of the export, and unchanged.
func readExport(r io.Reader, visit func(*stored) error) (opening, error) {
	lines, sum := bufio.NewScanner(r), sha256.New()
	lines.Buffer(nil, maxLineSize)
	var first opening
	if !lines.Scan() || json.Unmarshal(lines.Bytes(), &first) != nil || first.Format != exportFormat {
		return first, errors.Join(lines.Err(), refusef("it is not an export, or its first line is damaged: give a file as `monitor state export` wrote it"))
	}
	if first.Version > exportVersion {
		return first, refusef("it is in format %d, and this release reads up to %d: import it with the release that wrote it, or a later one", first.Version, exportVersion)
	}
	if err := first.check(); err != nil {
		return first, refusef("line 1 is damaged (%w): use another copy, or export again", err)
	}
	sum.Write(lines.Bytes())
	seen := map[string]bool{}
	for number := 2; lines.Scan(); number++ {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		var line struct {
			exported
			closing
		}
		err := json.Unmarshal(lines.Bytes(), &line)
		if err == nil && line.SHA256 != "" {
			return first, checkEnd(lines, line.SHA256 == hex.EncodeToString(sum.Sum(nil)))
		}
		series := &stored{name: line.Series, pages: pages{}}
		if err == nil {
			err = series.decode(line.exported)
		}
		if err == nil && seen[series.name] {
			err = fmt.Errorf("it has %q a second time", series.name)
		}
		if seen[series.name] = true; err != nil {
			return first, refusef("line %d is damaged or cut short (%w): use another copy, or export again", number, err)
		}
		sum.Write(lines.Bytes())
		if err := visit(series); err != nil {
			return first, err
		}
	}
	return first, errors.Join(lines.Err(), refusef("it is cut short, with no closing line: use another copy, or export again"))
}

func checkEnd(lines *bufio.Scanner, sumMatches bool) error {
	if !sumMatches {
		return refusef("its checksum does not match, so it was changed after it was written: use another copy; to import part of it, name the series")
	}
	for lines.Scan() {
		if len(bytes.TrimSpace(lines.Bytes())) > 0 {
			return refusef("it goes on after its closing line: import one export at a time")
		}
	}
	return lines.Err()
}

// encode leaves out whatever cannot be read.
func (s *stored) encode() exported {
	line := exported{Series: s.name}
	if len(s.parked) > 0 {
		line.Parked = codec.Encode(s.parked)
	}
	if s.unreadable == nil && s.revision != 0 {
		line.Head = codec.Encode(s.head)
		for _, id := range s.ids {
			line.Pages = append(line.Pages, s.pages[id])
		}
	}
	return line
}

// decode fills a series from its line. Its revision says only whether it has a head.
func (s *stored) decode(line exported) (err error) {
	if err := store.CheckName(s.name); err != nil {
		return err
	}
	if line.Parked != nil {
		if err := codec.Decode(line.Parked, &s.parked); err != nil {
			return err
		}
	}
	if line.Head == nil {
		return nil
	}
	if err := codec.Decode(line.Head, &s.head); err != nil {
		return err
	}
	if err := s.head.Check(s.name); err != nil {
		return err
	}
	s.revision = 1
	for _, page := range line.Pages {
		s.pages[engine.PageID(codec.Hash(page))] = page
	}
	if s.head.Engine != nil {
		s.ids, err = engine.PagesOf(s.head.Engine, s.pages)
	}
	return err
}
