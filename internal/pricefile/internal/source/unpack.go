package source

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// The limits, as docs/price-files.md states them.
const (
	maxLine    = 1 << 20
	maxColumns = 16384
	// maxSize keeps the numbers of lines within an int32.
	maxSize     = 1<<31 - 1
	maxWorkbook = 512 << 20
	// maxCells bounds the formats in which an empty cell takes no room.
	maxCells = 200_000_000
	// Prices pack to between a third and a thirtieth of their size. A file that
	// unpacks to more than anyRatio must do so within maxRatio.
	maxRatio = 200
	anyRatio = 16 << 20
)

var (
	errTooLarge = errors.New("it is above the limit of 2 GiB, unpacked: split it by series or by date")
	errBomb     = fmt.Errorf("it unpacks to more than %d times its size, which is above the limit: if it does hold prices, unpack it first, or save it as CSV", maxRatio)
	errLongLine = errors.New("it is longer than the limit of 1 MiB: check that the file is a table, with a line for each row")
	errColumns  = fmt.Errorf("it has more columns than the limit of %d: split the file, or give it the columns date, symbol and close", maxColumns)
	errCells    = errors.New("it spans more cells than the limit of 200 million: remove the stray ones, or save it as CSV")
)

const gzipMagic, zipMagic = "\x1f\x8b", "PK\x03\x04"

func isBomb(unpacked, packed uint64) bool { return unpacked > anyRatio && unpacked/maxRatio > packed }

// unpack returns the bytes within gzip or zip, or opens a workbook.
func (f *File) unpack(r io.Reader, size int64) (raw string, err error) {
	if size > maxSize {
		return "", errTooLarge
	}
	packed := &countingReader{Reader: r}
	in := bufio.NewReaderSize(packed, 64<<10)
	if magic, _ := in.Peek(len(gzipMagic)); string(magic) == gzipMagic {
		f.traits = append(f.traits, "gzip")
		raw, err = gunzip(in, packed)
	} else {
		raw, err = readAll(in, size, packed)
	}
	if err != nil || !strings.HasPrefix(raw, zipMagic) {
		return raw, err
	}
	return f.unzip(raw, packed.bytes)
}

func gunzip(in io.Reader, packed *countingReader) (string, error) {
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return "", damagedArchive(err)
	}
	return readAll(archiveReader{unpacked}, 0, packed)
}

func damagedArchive(err error) error {
	return fmt.Errorf("it is packed, and damaged or cut short (%w): download or save it again", err)
}

type archiveReader struct{ io.Reader }

func (r archiveReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedArchive(err)
	}
	return n, err
}

type countingReader struct {
	io.Reader
	bytes uint64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.bytes += uint64(n)
	return n, err
}

// unzip trusts the sizes that an archive states, since package zip reads no further.
func (f *File) unzip(raw string, packed uint64) (string, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return "", damagedArchive(err)
	}
	var size uint64
	for _, member := range archive.File {
		size += min(member.UncompressedSize64, maxSize+1)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(member *zip.File) bool { return strings.EqualFold(member.Name, name) })
	}
	switch {
	case isBomb(size, packed):
		return "", errBomb
	case size > maxSize:
		return "", errTooLarge
	case has("content.xml") || has("xl/workbook.bin"):
		return "", errors.New("it is a spreadsheet in another format than xlsx: save it as xlsx or CSV")
	case has("[Content_Types].xml"):
		f.workbook, err = openWorkbook(raw, size)
		return "", err
	}
	f.traits = append(f.traits, "zip")
	return onlyMember(archive, packed)
}

func onlyMember(archive *zip.Reader, packed uint64) (string, error) {
	members := slices.DeleteFunc(archive.File, func(member *zip.File) bool {
		return member.FileInfo().IsDir() || strings.HasPrefix(path.Base(member.Name), ".")
	})
	if len(members) != 1 {
		return "", fmt.Errorf("it is a zip archive of %d files: unpack it, and name those to read", len(members))
	}
	member, err := members[0].Open()
	if err != nil {
		return "", damagedArchive(err)
	}
	defer func() { _ = member.Close() }() // it was only read
	return readAll(archiveReader{member}, int64(members[0].UncompressedSize64), &countingReader{bytes: packed})
}

// readAll checks the limits as it goes, so that an endless stream is refused early.
func readAll(r io.Reader, size int64, packed *countingReader) (string, error) {
	var (
		pieces []string // joined once at the end, which takes less memory than growing
		piece  strings.Builder
		total  uint64
		lines  lineMeter
	)
	piece.Grow(int(size))
	for buffer := make([]byte, 32<<10); ; {
		n, err := r.Read(buffer)
		if piece.Cap()-piece.Len() < n {
			pieces, piece = append(pieces, piece.String()), strings.Builder{}
			piece.Grow(max(n, min(int(total), 4<<20)))
		}
		piece.Write(buffer[:n])
		switch total += uint64(n); {
		case total > maxSize:
			return "", errTooLarge
		case isBomb(total, packed.bytes):
			return "", errBomb
		case !lines.fit(buffer[:n]):
			return "", AtLine(lines.ended+1, errLongLine)
		case errors.Is(err, io.EOF):
			return strings.Join(append(pieces, piece.String()), ""), nil
		case err != nil:
			return "", err
		}
	}
}

// lineMeter follows the length of the current line, in pieces shorter than the limit.
type lineMeter struct {
	ended, length   int
	started, exempt bool
}

func (m *lineMeter) fit(piece []byte) bool {
	if !m.started && len(piece) > 0 {
		// A zip archive has no lines, and JSON needs none.
		start := bytes.TrimLeft(piece, "\xef\xbb\xbf\xff\xfe\x00 \t\r\n")
		m.started, m.exempt = true, bytes.HasPrefix(piece, []byte("PK")) || bytes.IndexAny(start, "[{") == 0
	}
	first := bytes.IndexAny(piece, "\r\n")
	if first < 0 {
		m.length += len(piece)
		return m.exempt || m.length <= maxLine
	}
	if m.length+first > maxLine && !m.exempt {
		return false
	}
	m.ended, m.length = m.ended+bytes.Count(piece, []byte("\n")), len(piece)-bytes.LastIndexAny(piece, "\r\n")-1
	return true
}

func refuseOtherFormats(raw string) error {
	for _, other := range []struct{ magic, cure string }{
		{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook: save it as xlsx with no password, or as CSV"},
		{"%PDF-", "a PDF: download the prices as CSV or xlsx"},
		{"PAR1\x15", "Parquet: save it as CSV"},
		{"BZh9", "packed with bzip2: unpack it first"},
		{"\xfd7zXZ", "packed with xz: unpack it first"},
		{"\x28\xb5\x2f\xfd", "packed with zstd: unpack it first"},
		{gzipMagic, "packed twice: unpack it first"},
		{zipMagic, "packed twice: unpack it first"},
	} {
		if strings.HasPrefix(raw, other.magic) {
			return errors.New("it is " + other.cure)
		}
	}
	if len(raw) > 262 && raw[257:262] == "ustar" {
		return errors.New("it is a tar archive: unpack it, and name the files to read")
	}
	return nil
}
